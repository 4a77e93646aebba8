"""What the two public classes share: the power, the searches, and LombScargle's members."""
