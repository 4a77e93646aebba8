"""Compiling, its cache on disk, progress bars, and the array types of the annotations."""
