"""Orbit determination, and the calibration of burns."""
