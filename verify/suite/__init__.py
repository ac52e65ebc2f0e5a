"""The pytest plugin and its baselines make a regression suite of a folder of cases."""
