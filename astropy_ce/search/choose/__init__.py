"""One comparison of every fit, and what is read off it."""
