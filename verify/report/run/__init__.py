"""These modules present the result of `run`, `plan`, `propagate` and `assess`."""
