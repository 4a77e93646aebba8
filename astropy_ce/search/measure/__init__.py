"""What is measured once the period has been chosen.

`stability` runs in every search, and raises the flag ``changing_period``. The rest waits in
`measurements` until it is asked for: `dips` says whether the curve has eclipses, `eclipses` fits
their `profile` with `solver`, `timings` slides the curve along the data, and `errors` gives those
of the amplitude and the period derivative. All work on the arrays of `template`. `drift` is the
search over period derivatives.
"""
