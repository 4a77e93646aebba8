"""Several signals in one light curve."""
