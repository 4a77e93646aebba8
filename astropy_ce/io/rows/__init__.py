"""Which rows are whose, which are usable, and what their times and values mean."""
