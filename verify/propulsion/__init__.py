"""This package turns delta-v into commands and back, with the tank, thrusters, attitude and constraints."""
