"""The user's units, times and masks, to and from the plain arrays of the search."""
