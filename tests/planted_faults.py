"""Faults are planted in the ensemble engine, for the other engine to catch."""

from dataclasses import replace

from propagators.burns import scaled
from propagators.ensemble import EnsemblePropagator


def plant(monkeypatch, change):
    """Make the ensemble engine fly each leg as a function changes it."""
    honest = EnsemblePropagator.propagate
    monkeypatch.setattr(EnsemblePropagator, "propagate", lambda self, legs, _=None: honest(self, [*map(change, legs)]))


def with_less(quantity, share):
    """A spacecraft whose `quantity` lacks that share."""
    return lambda leg: replace(
        leg, spacecraft=replace(leg.spacecraft, **{quantity: (1 - share) * getattr(leg.spacecraft, quantity)})
    )


def weak_burns(factor):
    return lambda leg: replace(leg, burns=tuple(scaled(each, factor) for each in leg.burns))
