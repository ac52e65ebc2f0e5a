"""Maintenance of a low orbit: ground track, local time and eccentricity."""
