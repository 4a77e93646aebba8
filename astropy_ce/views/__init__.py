"""A result as a matplotlib figure and as a web page, both drawn from one plain description."""
