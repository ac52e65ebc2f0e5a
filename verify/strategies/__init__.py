"""The analytical side: reference orbits, drift models and strategies. Nothing here runs an engine."""
