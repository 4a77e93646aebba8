"""The search of Graham et al. (2013), to the letter."""
