"""Analytical models of how an orbit drifts. They share data files with the engines, but no code that moves an orbit."""
