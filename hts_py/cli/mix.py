"""The mix command."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

from hts_py.errors import InputError

_LISTS = ("--weights", "--spectrum", "--f0", "--duration", "--source")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?,?")
_DEFAULT_OUTPUT = Path("mixed.htspy")


class MixCommand(TyperCommand):
    """Lets an option take any number of numbers, which typer has no way to say."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words: list[str] = []
        for word in args:
            if words and words[-1].partition("=")[0] in _LISTS and _NUMBER.fullmatch(word):
                words[-1] += f" {word}" if "=" in words[-1] else f"={word}"
            else:
                words.append(word)
        return super().parse_args(ctx, words)


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{text}: is not a list of weights. Write numbers, as in --weights 0.3 0.7.") from None


def _weights(help: str) -> Any:
    return Option(metavar="W...", help=help)


def mix(
    voices: Annotated[
        list[str], Argument(metavar="VOICE", help="Voice files or experiment folders; `shipped` is our voice.")
    ],
    weights: Annotated[str | None, _weights("One for each voice.  [default: equal]")] = None,
    spectrum: Annotated[str | None, _weights("In place of --weights, for the timbre.")] = None,
    f0: Annotated[str | None, _weights("For the pitch and intonation.")] = None,
    duration: Annotated[str | None, _weights("For the rhythm and tempo.")] = None,
    source: Annotated[str | None, _weights("For the source.  [default: the spectrum's]")] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help=f"The new voice.  [default: {_DEFAULT_OUTPUT}]")
    ] = None,
) -> None:
    """Interpolate two or more voices, into a new voice file."""
    from hts_py.voice.export import export_voice
    from hts_py.voice.loading import load_trained_voice
    from hts_py.voice.mixing import PARTS, mix_voices
    from hts_py.voice.native import save_native

    if len(set(voices)) < max(len(voices), 2):
        raise InputError("name two or more voices, each once, as in: hts-py mix A B --weights 0.3 0.7")
    if not output and _DEFAULT_OUTPUT.exists():
        raise InputError(f"{_DEFAULT_OUTPUT}: is there already. Name the new voice with -o.")
    output = output or _DEFAULT_OUTPUT
    if output.suffix not in (".htspy", ".htsvoice"):
        raise InputError(f"{output}: name the file to write, as in -o mixed.htspy.")
    paths = {name: None if name == "shipped" and not Path(name).exists() else Path(name) for name in voices}
    if any(path and output.resolve() in (path.resolve(), (path / "voice.htspy").resolve()) for path in paths.values()):
        raise InputError(f"{output}: is one of the voices to mix. Name a new file with -o.")
    common = weights or " ".join("1" * len(voices))
    lists = (spectrum, f0, duration, source or spectrum)
    by_part = {part: _numbers(text or common) for part, text in zip(PARTS, lists, strict=True)}
    mixed = mix_voices({name: load_trained_voice(path) for name, path in paths.items()}, by_part)
    if output.suffix == ".htsvoice":
        export_voice(mixed, output)
    else:
        save_native(mixed, output)
    print(f'Wrote {output}\n  hts-py say "TEXT" -o out.wav --voice {output}')
