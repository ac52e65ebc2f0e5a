"""Frames, models and comparators share these small array helpers. Vectors lie along the last axis."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def wrap(angle: ArrayLike, period: float = math.tau) -> Array:
    """Return the equivalent angle in [-period/2, period/2)."""
    return (np.asarray(angle) + period / 2) % period - period / 2


def dot(left: Array, right: Array) -> Array:
    """Return the scalar product of each pair of vectors."""
    return np.einsum("...i,...i->...", left, right)


def cross(left: Array, right: Array) -> Array:
    """Return the vector products without the overhead of `np.cross`, which slows a flight of thousands of burns."""
    return left[..., _NEXT] * right[..., _LAST] - left[..., _LAST] * right[..., _NEXT]


def norm(vectors: Array) -> Array:
    """Return the Euclidean length of each vector."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Return each vector divided by its length."""
    return vectors / norm(vectors)[..., None]


def stack(*components: ArrayLike) -> Array:
    """Build vectors from their components, which are broadcast against each other."""
    return np.stack(np.broadcast_arrays(*components), axis=-1)


def rotate(matrices: Array, vectors: Array) -> Array:
    """Multiply each vector by its rotation matrix."""
    return np.einsum("...ij,...j->...i", matrices, vectors)


def rotate_back(matrices: Array, vectors: Array) -> Array:
    """Multiply each vector by the transpose of its rotation matrix, which undoes `rotate`."""
    return np.einsum("...ji,...j->...i", matrices, vectors)


def spin(vectors: Array, angle: ArrayLike) -> Array:
    """Turn vectors anticlockwise about the z axis by `angle`, in rad."""
    cos, sin = np.cos(angle), np.sin(angle)
    x, y, z = np.moveaxis(vectors, -1, 0)
    return stack(cos * x - sin * y, sin * x + cos * y, z)


def running_total(steps: Array) -> Array:
    """Return the cumulative sum along the first axis. It starts from zero, so it is one entry longer than `steps`."""
    return np.concatenate([np.zeros((1, *steps.shape[1:]), steps.dtype), np.cumsum(steps, axis=0)])


def true_runs(mask: ArrayLike) -> Array:
    """Return a row for each unbroken run of true values: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
