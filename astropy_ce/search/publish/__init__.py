"""The published fit: the winner, fitted to the real values. Every number is read from it."""
