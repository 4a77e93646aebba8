"""Several signals in one light curve.

`find` holds the loop. It keeps a `model` of the star, looks for `peaks` in the `spectrum` of the
`residuals`, and adjusts all frequencies in one `joint_fit`. `aliases`, `combinations` and
`close_pairs` decide what each peak is, and `answers` turns the model into results.
"""
