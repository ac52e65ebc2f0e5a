"""The compiled engine for many trajectories at once."""
