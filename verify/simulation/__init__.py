"""Flies plans, open or closed loop, and gathers the result."""
