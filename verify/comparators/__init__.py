"""From a trajectory, a box and a prediction to checks. Comparators never import a strategy."""
