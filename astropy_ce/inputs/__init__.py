"""Turning what the user passes into the plain arrays of the search, and results back again.

The search works in days and bare numbers. Units, `~astropy.time.Time`, masks and the checking of
arguments are handled here, once, for every class.
"""
