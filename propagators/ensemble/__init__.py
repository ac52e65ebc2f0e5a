"""This compiled engine flies many trajectories at once. It uses no Java, and shares no code with the Orekit engine."""

from propagators.ensemble.engine import EnsemblePropagator

__all__ = ["EnsemblePropagator"]
