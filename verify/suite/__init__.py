"""Regression suites: the pytest plugin and its baselines."""
