"""Each candidate, fitted with each shape against the noise."""
