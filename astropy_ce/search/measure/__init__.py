"""Eclipses, timings and errors, each read from a fitted `Signal`."""
