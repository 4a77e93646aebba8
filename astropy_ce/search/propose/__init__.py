"""Scans of conditional entropy, and the candidates that they give."""
