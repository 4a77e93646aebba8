"""The conditional entropy under whichever description of the fold is shortest.

`descriptions` lists them and what each is charged, and `reference` is the definition, in NumPy.
`kernel` gives the same quickly: it sums each fold with `summing`, and `judging` takes the entropy.
"""
