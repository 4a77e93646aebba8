"""The model of a star: its clock, its shapes, and the fit of them to a light curve."""
