"""Rebuilding dataclasses from the plain values that archives hold: the inverse of `dataclasses.asdict`."""

from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

T = TypeVar("T")


def _checked(kind: type, value: Any) -> Any:
    if not isinstance(value, (int, float) if kind is float else kind):
        raise TypeError(f"expected {kind.__name__}, not {type(value).__name__}")
    return value


def _listed(value: Any) -> Any:
    """The value, if it is a list. A string's or an array's items would take many times their stored size."""
    if not isinstance(value, (list, tuple)):
        raise TypeError(f"expected a list, not {type(value).__name__}")
    return value


@cache
def _builder(kind: Any) -> Callable[[Any], Any]:
    origin, arguments = get_origin(kind), get_args(kind)
    if isinstance(kind, type) and is_dataclass(kind):
        fields = {name: _builder(hint) for name, hint in get_type_hints(kind).items()}
        return lambda plain: (
            plain if isinstance(plain, kind) else kind(**{name: fields[name](value) for name, value in plain.items()})
        )
    if origin in (Union, UnionType):  # only ever "X | None"
        inner = _builder(next(argument for argument in arguments if argument is not NoneType))
        return lambda plain: None if plain is None else inner(plain)
    if origin is dict:
        inner = _builder(arguments[1])
        return lambda plain: {name: inner(value) for name, value in plain.items()}
    if origin in (list, tuple, Sequence):
        inner, container = _builder(arguments[0]), list if origin is list else tuple
        return lambda plain: container(map(inner, _listed(plain)))
    if kind in (bool, int, float, str):
        return lambda plain: _checked(kind, plain)
    return lambda plain: plain


def from_plain(kind: type[T], plain: Any) -> T:
    """Fields that are missing take their defaults, which is how files from earlier releases stay readable.

    Raises KeyError, TypeError or AttributeError on values that do not fit.
    """
    return _builder(kind)(plain)  # type: ignore[arg-type]
