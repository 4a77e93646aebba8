"""The glue to lightkurve: the hook that adds ``method="ce"``, and the periodogram it returns."""
