"""The values of SSML's attributes. Each function raises ValueError with the forms that it takes."""

import math
import re

from hts_py.text.script import Break

_NUMBER = re.compile(r"([+-]?)(\d{1,9}(?:\.\d*)?|\.\d+) ?([a-z%]*)")
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "default": 1.0, "fast": 1.5, "x-fast": 2.0}
_PITCHES = {"x-low": -6.0, "low": -3.0, "medium": 0.0, "default": 0.0, "high": 3.0, "x-high": 6.0}
_RANGES = {"x-low": 0.2, "low": 0.6, "medium": 1.0, "default": 1.0, "high": 1.4, "x-high": 1.8}
SILENT = -120.0  # dB
_VOLUMES = {"silent": SILENT, "x-soft": -12.0, "soft": -6.0, "medium": 0.0, "default": 0.0, "loud": 4.0, "x-loud": 8.0}
_STRENGTHS = {"none": 0.0, "x-weak": 0.1, "weak": 0.2, "medium": 0.35, "strong": 0.6, "x-strong": 1.0}
_LONGEST_BREAK = 60  # seconds


def _number(value: str) -> tuple[bool, float, str]:
    """Whether it has a sign, the number, and its unit, which is "?" if this is no number."""
    match = _NUMBER.fullmatch(value)
    return (bool(match[1]), float(match[1] + match[2]), match[3]) if match else (False, 0.0, "?")


def _factor(value: str, least: float = 0) -> float:
    """A percentage, which is a change if it has a sign or is under `least`. 0 for anything else."""
    signed, number, unit = _number(value)
    return max((signed or number < least) + number / 100, 0) if unit == "%" else 0.0


def rate(value: str, current: float) -> float:
    """A label is relative to the voice's own rate, and a number to the rate around it."""
    signed, number, unit = _number(value)
    speed = _RATES.get(value) or current * (number if not (unit or signed) else _factor(value, least=0.01))
    if not 0.1 <= speed <= 10:
        raise ValueError(f"Write a rate from 10% to 1000%, a change such as +20%, or one of {', '.join(_RATES)}")
    return speed


def pitch(value: str, current: float, usual_hz: float) -> float:
    """In semitones from the voice's own, which is `usual_hz`."""
    (signed, number, unit), now = _number(value), usual_hz * 2 ** (current / 12)
    # Engines differ on a percentage with no sign. No one wants under half the pitch, so a small one is a rise.
    factor = max((signed or not number) + number / now, 0) if unit == "hz" else _factor(value, least=50)
    semitones = current + (number if unit == "st" else 12 * math.log2(factor) if factor else math.inf)
    if not abs(semitones := _PITCHES.get(value, semitones)) <= 36:
        raise ValueError(f"Write a pitch within three octaves, as +2st, -10% or 180Hz, or one of {', '.join(_PITCHES)}")
    return semitones


def pitch_range(value: str, current: float) -> float:
    factor = _RANGES.get(value, current * _factor(value) if _number(value)[2] == "%" else math.inf)
    if factor > 4:
        raise ValueError(f"Write a percentage up to 400%, or one of {', '.join(_RANGES)}")
    return factor


def volume(value: str, current: float) -> float:
    """In dB. A bare number is SSML 1.0's amplitude, where 100 is the voice's own."""
    signed, number, unit = _number(value)
    amplitude = 10 ** (current / 20)
    if unit == "db":
        level = current + number
    elif unit in ("", "%"):
        amplitude = amplitude * _factor(value) if unit else signed * amplitude + number / 100
        level = 20 * math.log10(amplitude) if amplitude > 0 else SILENT
    else:
        level = _VOLUMES.get(value, math.inf)
    if level > 40:
        raise ValueError(f"Write a change up to +40dB, a number from 0 to 100, or one of {', '.join(_VOLUMES)}")
    return max(level, SILENT)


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
