"""After the choice: the ephemeris, the eclipses, the timings and any change of period."""
