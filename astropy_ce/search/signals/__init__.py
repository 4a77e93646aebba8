"""Several signals in one light curve.

`find` holds the loop, and `prewhitening` one round of it. They keep a `model` of the star, take
`peaks` from the `spectrum` of the `residuals`, and adjust all frequencies in one `joint_fit`.
`aliases`, `combinations`, `close_pairs` and `leftovers` decide what each peak is. `answers`
 turns the model into results.
"""
