"""The light curve, and the forms of it that are scanned and fitted."""
