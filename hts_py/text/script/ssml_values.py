"""The values of SSML's attributes. Each function raises ValueError with the forms that it takes."""

import math
import re
from typing import NamedTuple

from hts_py.text.script import Break

_NUMBER = re.compile(r"([+-]?)(\d{1,99}(?:\.\d*)?|\.\d+) ?([a-z%]*)")
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "default": 1.0, "fast": 1.5, "x-fast": 2.0}
_PITCHES = {"x-low": -6.0, "low": -3.0, "medium": 0.0, "default": 0.0, "high": 3.0, "x-high": 6.0}
_RANGES = {"x-low": 0.2, "low": 0.6, "medium": 1.0, "default": 1.0, "high": 1.4, "x-high": 1.8}
SILENT = -120.0  # dB
_VOLUMES = {"silent": SILENT, "x-soft": -12.0, "soft": -6.0, "medium": 0.0, "default": 0.0, "loud": 4.0, "x-loud": 8.0}
_STRENGTHS = {"none": 0.0, "x-weak": 0.1, "weak": 0.2, "medium": 0.35, "strong": 0.6, "x-strong": 1.0}
_LONGEST_BREAK = 60  # seconds


class Register(NamedTuple):
    """A voice's usual pitch, and the range that nine tenths of its speech stay within."""

    hertz: float = 150.0
    semitones: float = 6.0


def _number(value: str) -> tuple[bool, float, str]:
    """Whether it has a sign, the number, and its unit, which is "?" if this is no number."""
    match = _NUMBER.fullmatch(value)
    return (bool(match[1]), float(match[1] + match[2]), match[3]) if match else (False, 0.0, "?")


def _factor(value: str, least: float = 0) -> float:
    """A percentage as a factor. It is a change if it has a sign or is under `least`."""
    signed, number, _ = _number(value)
    return max(1 + number / 100, 0) if signed or number < least else number / 100


def rate(value: str, current: float) -> float:
    """A label is relative to the voice's own rate, and a number to the rate around it."""
    signed, number, unit = _number(value)
    if value in _RATES:
        return _RATES[value]
    if unit == "%":
        return current * _factor(value, least=0.01)
    if not (unit or signed):
        return current * number
    raise ValueError(f"Write a rate such as 150%, a change such as +20%, or one of {', '.join(_RATES)}")


def pitch(value: str, current: float, register: Register) -> float:
    """In semitones from the voice's usual pitch."""
    signed, number, unit = _number(value)
    if value in _PITCHES:
        return _PITCHES[value]
    if unit == "st":
        return current + number
    if unit == "hz":
        factor = number / (register.hertz * 2 ** (current / 12))
        if signed or not number:
            factor += 1
    elif unit == "%":
        # Engines differ on a percentage with no sign. No one wants under half the pitch, so a small one is a rise.
        factor = _factor(value, least=50)
    else:
        raise ValueError(f"Write a pitch such as +2st, -10% or 180Hz, or one of {', '.join(_PITCHES)}")
    return current + 12 * math.log2(factor) if factor > 0 else -math.inf


def pitch_range(value: str, current: float, register: Register) -> float:
    """As a factor on the voice's range in semitones. `register` has the pitch that the range lies around."""
    signed, number, unit = _number(value)
    if value in _RANGES:
        return _RANGES[value]
    if unit == "%":
        return current * _factor(value)
    semitones = current * register.semitones if signed else 0.0
    if unit == "st":
        return max(semitones + number, 0) / register.semitones
    if unit == "hz":  # half of the semitones lie above the pitch, and half below
        hertz = 2 * register.hertz * math.sinh(semitones * math.log(2) / 24) + number
        return math.asinh(max(hertz, 0) / 2 / register.hertz) * 24 / math.log(2) / register.semitones
    raise ValueError(f"Write a range such as 50%, 80Hz or +2st, or one of {', '.join(_RANGES)}")


def volume(value: str, current: float) -> float:
    """In dB. A bare number is SSML 1.0's amplitude, where 100 is the voice's own."""
    signed, number, unit = _number(value)
    if value in _VOLUMES:
        return _VOLUMES[value]
    if unit == "db":
        return max(current + number, SILENT)
    if unit == "%":
        amplitude = 10 ** (current / 20) * _factor(value)
    elif not unit:
        amplitude = 10 ** (current / 20) + number / 100 if signed else number / 100
    else:
        raise ValueError(f"Write a change such as -6dB, a number from 0 to 100, or one of {', '.join(_VOLUMES)}")
    return max(20 * math.log10(amplitude), SILENT) if amplitude > 0 else SILENT


def timed_break(value: str) -> Break:
    _, number, unit = _number(value)
    seconds = number / 1000 if unit == "ms" else number if unit == "s" or (unit, number) == ("", 0) else -1
    if not 0 <= seconds <= _LONGEST_BREAK:
        raise ValueError(f"Write a time up to {_LONGEST_BREAK}s, such as 250ms or 1.5s")
    return Break(seconds)


def graded_break(value: str) -> Break:
    if value not in _STRENGTHS:
        raise ValueError(f"Write one of {', '.join(_STRENGTHS)}")
    return Break(_STRENGTHS[value], at_speed=True)


def emphasis(value: str) -> float:
    """How many steps of slower, higher and louder."""
    levels = {"reduced": -1.0, "none": 0.0, "moderate": 1.0, "strong": 1.7}
    if value not in levels:
        raise ValueError(f"Write one of {', '.join(levels)}")
    return levels[value]
