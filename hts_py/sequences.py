"""Cutting up and thinning out sequences."""

from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")


def chunks(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def sample(items: Sequence[T], most: int) -> Sequence[T]:
    """Evenly spaced items."""
    return items[:: max(-(-len(items) // most), 1)]
