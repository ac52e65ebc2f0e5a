"""A history shows the past as it stood at one moment without a copy, since a life has thousands of burns and plans."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar, overload

Item = TypeVar("Item")


class History(Sequence[Item]):
    """This is what a list that only ever grows holds now. It reads like a tuple."""

    __slots__ = ("_count", "_items")

    def __init__(self, items: list[Item]) -> None:
        self._items, self._count = items, len(items)

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Item: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Item, ...]: ...

    def __getitem__(self, index: int | slice) -> Item | tuple[Item, ...]:
        if isinstance(index, slice):
            return tuple(map(self._items.__getitem__, range(self._count)[index]))
        return self._items[range(self._count)[index]]

    def __iter__(self) -> Iterator[Item]:
        return islice(self._items, self._count)

    def __reversed__(self) -> Iterator[Item]:
        return map(self._items.__getitem__, range(self._count - 1, -1, -1))

    def __eq__(self, other: Any) -> bool:
        if isinstance(other, History) and other._items is self._items:
            return other._count == self._count
        return isinstance(other, History | tuple) and len(other) == self._count and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(self._count)

    def __repr__(self) -> str:
        return repr(tuple(self))
