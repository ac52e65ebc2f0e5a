"""These strategies maintain a low orbit's ground track, local time and eccentricity."""
