"""The loads are linear in the sizes of the controls. These are two ways to tell a programme how."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from propagators.arrays import Array


class LinearLoads(Protocol):
    """The programme's columns are the controls, and then any free variables that `links` ties to them."""

    def of(self, sizes: Array) -> Array:
        """Return what controls of these sizes add to the loads, indexed [time, face]."""

    def rows(self, times: Array, faces: Array) -> Array:
        """Return the load for a unit of each column, for some pairs of the numbers of a time and of a face."""

    def links(self) -> Array:
        """Return a row for each free variable, whose weighted sum of the columns must be zero."""


@dataclass(frozen=True, eq=False)
class TabulatedLoads:
    """A table of the `response`, indexed [time, offset, control], suits few times and controls."""

    response: Array
    faces: Array  # [face, offset]

    def of(self, sizes: Array) -> Array:
        """Return what controls of these sizes add to the loads, indexed [time, face]."""
        used = np.flatnonzero(sizes)
        return self.response[:, :, used] @ sizes[used] @ self.faces.T

    def rows(self, times: Array, faces: Array) -> Array:
        """Return the load for a unit of each control, for some pairs of the numbers of a time and of a face."""
        return np.einsum("ro,roc->rc", self.faces[faces], self.response[times])

    def links(self) -> Array:
        """Return no rows, since there is no free variable."""
        return np.empty((0, self.response.shape[2]))


class ChainedLoads:
    """Here the controls come in blocks, and the elements after each block are variables.

    A row then names only those and the controls of one block, which keeps a long programme sparse.
    """

    def __init__(self, times: Array, weights: Array, fired: Array, changes: Array, blocks: Array) -> None:
        """`weights` is indexed [time, face, element], and `changes` [element, control].

        `blocks` has the number of each control's block. Each block ends before the next begins.
        """
        matters = np.abs(weights).max(axis=(0, 1)) > 0
        self._times, self._fired, self._blocks = times, fired, np.unique(blocks, return_inverse=True)[1]
        self._weights, self._changes = weights[:, :, matters], changes[matters]
        self._order = fired.argsort()
        self._fired_before = fired[self._order].searchsorted(times)
        self._count = self._blocks.max() + 1
        self._blocks_before = np.append(self._blocks[self._order], self._count)[self._fired_before]

    def of(self, sizes: Array) -> Array:
        """Return what controls of these sizes add to the loads, indexed [time, face]."""
        changes = np.zeros((len(sizes) + 1, len(self._changes)))
        changes[1:] = (self._changes * sizes).T[self._order]
        return np.einsum("tfe,te->tf", self._weights, changes.cumsum(axis=0).take(self._fired_before, axis=0))

    def rows(self, times: Array, faces: Array) -> Array:
        """Return the load for a unit of each column, for some pairs of the numbers of a time and of a face."""
        weights, block = self._weights[times, faces], self._blocks_before[times, None]
        has_fired = (self._blocks == block) & (self._fired < self._times[times, None])
        of_elements = (np.arange(self._count) == block - 1)[:, :, None] * weights[:, None]
        return np.hstack([weights @ self._changes * has_fired, of_elements.reshape(len(times), -1)])

    def links(self) -> Array:
        """Return the rows that make the elements after each block those before it, plus its changes."""
        own = (self._blocks == np.arange(self._count)[:, None])[:, None] * self._changes
        size = self._count * len(self._changes)
        return np.hstack([own.reshape(size, -1), np.eye(size, k=-len(self._changes)) - np.eye(size)])
