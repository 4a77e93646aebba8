"""From a light curve to the points and bins that are searched."""
