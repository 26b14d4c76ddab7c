"""Adding up a map's results in an order that depends only on their number.

Floating-point sums depend on their order. Here the items are halved, and halved again, and each half is added up
before it meets the other. So a worker can add up any one of those halves, and the total has the same bytes whether
the items were shared among two workers or two hundred.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, TypeVar, runtime_checkable

from hts_py.types import MapFunction

T = TypeVar("T")

_LEAST_USE = 0.85  # of the workers' time, if all shares take equally long


@runtime_checkable
class _MergingMap(Protocol):
    def merged(self, function: Callable[[Any], T], merge: Callable[[T, T], T], items: Sequence[Any]) -> T: ...


def merge_in_halves(values: Iterator[T], count: int, merge: Callable[[T, T], T]) -> T:
    """Merge the next `count` values, which must be one or more. Only about log2(count) are held at a time."""
    if count == 1:
        return next(values)
    first = merge_in_halves(values, count // 2, merge)
    return merge(first, merge_in_halves(values, count - count // 2, merge))


def shares(items: Sequence[T], workers: int) -> list[Sequence[T]]:
    """The items, halved as `merge_in_halves` halves them, and no more often than keeps the workers busy."""
    parts = [items]
    while len(parts[0]) > 1 and len(parts) < _LEAST_USE * workers * -(-len(parts) // workers):
        parts = [half for part in parts for half in (part[: len(part) // 2], part[len(part) // 2 :])]
    return parts


def map_and_merge(
    map_function: MapFunction, function: Callable[[Any], T], merge: Callable[[T, T], T], items: Sequence[Any]
) -> T:
    """The function's results for one or more items, merged in order. `merge` must not change its arguments.

    A map that has a method `merged` lets its workers do the merging, so that far less comes back from them.
    """
    if isinstance(map_function, _MergingMap):
        return map_function.merged(function, merge, items)
    return merge_in_halves(iter(map_function(function, items)), len(items), merge)
