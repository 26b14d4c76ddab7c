"""The options that move formants."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Option

from hts_py.errors import InputError

if TYPE_CHECKING:
    from hts_py.voice.trained import TrainedVoice

_COUNT = 6
Formants = Annotated[
    str | None,
    Option(metavar="FACTORS", help="For a formant voice: one factor for all, or one for each from F1: 1.2,0.9"),
]
Bandwidths = Annotated[str | None, Option(metavar="FACTORS", help="Likewise, for their bandwidths.")]


def parse_factors(typed: str, option: str) -> tuple[float, ...]:
    """One for each formant."""
    try:
        factors = tuple(float(part) for part in typed.split(","))
    except ValueError:
        factors = ()
    if not 1 <= len(factors) <= _COUNT or not all(0.25 <= factor <= 4 for factor in factors):
        raise InputError(f"{option} {typed}: give up to six factors from 0.25 to 4, such as 1.1 or 1.2,0.9.")
    return factors * _COUNT if len(factors) == 1 else factors + (1.0,) * (_COUNT - len(factors))


def with_formants_moved(voice: "TrainedVoice", formants: str | None, bandwidths: str | None) -> "TrainedVoice":
    if formants is None and bandwidths is None:
        return voice
    if not (hybrid := voice.vocoder.hybrid):
        raise InputError("--formants and --bandwidths need a formant voice. Train one with --conf formant.")
    factors = parse_factors(formants or "1", "--formants"), parse_factors(bandwidths or "1", "--bandwidths")
    hybrid = replace(hybrid, formant_factors=factors[0], bandwidth_factors=factors[1])
    return replace(voice, vocoder=replace(voice.vocoder, hybrid=hybrid))
