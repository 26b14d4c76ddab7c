"""What the server's settings mean for a voice."""

import math
import re
from collections.abc import Mapping

from hts_py.voice.trained import Delivery

Settings = Mapping[str, str]

_FASTEST, _SLOWEST, _PITCH_REACH = 4.0, 0.5, 12.0  # at a rate of 100 and -100; semitones at a pitch of 100


def scale(settings: Settings, name: str, default: int = 0) -> float:
    """One of the settings that run from -100 to 100, as -1 to 1."""
    value = settings.get(name, "")
    return min(max(int(value) if re.fullmatch(r"[+-]?[0-9]{1,9}", value) else default, -100), 100) / 100


def delivery_of(settings: Settings) -> Delivery:
    rate, amplitude = scale(settings, "rate"), (scale(settings, "volume", 100) + 1) / 2
    speed = _FASTEST**rate if rate > 0 else _SLOWEST**-rate
    return Delivery(speed, _PITCH_REACH * scale(settings, "pitch"), 20 * math.log10(max(amplitude, 1e-3)))
