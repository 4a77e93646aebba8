"""The shapes that a candidate is fitted with, one to a file."""
