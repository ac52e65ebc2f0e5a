"""Comparators turn a trajectory, a box and a prediction into checks. They never import a strategy."""
