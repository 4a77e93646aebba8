"""What in a light curve is not periodic: errors, offsets and correlated variation."""
