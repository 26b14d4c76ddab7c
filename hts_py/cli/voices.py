"""Commands that work on a voice file."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hts_py.cli import options
from hts_py.errors import InputError

VoiceArgument = Annotated[
    Path | None, Argument(metavar="VOICE", help=options.VOICE_HELP + "  [default: the shipped voice]")
]


def export(
    output: options.Output,
    voice: VoiceArgument = None,
    no_gv: Annotated[bool, Option("--no-gv", help="Leave out global variance.")] = False,
    lossy: Annotated[bool, Option("--lossy", help="Export even what the format cannot hold in full.")] = False,
) -> None:
    """Write an .htsvoice for hts_engine and Open JTalk and, for English, a Festival voice beside it."""
    from hts_py.voice.export import export_voice
    from hts_py.voice.htsvoice_writer import htsvoice_losses, htsvoice_substitutes
    from hts_py.voice.loading import load_trained_voice

    if output.suffix != ".htsvoice":
        raise InputError(f"{output}: name the file to write, as in -o my_voice.htsvoice.")
    loaded = load_trained_voice(voice)
    if no_gv:
        loaded = replace(loaded, settings=replace(loaded.settings, global_variance=False))
    paths = export_voice(loaded, output, lossy=lossy)
    for loss in htsvoice_losses(loaded):
        print(f"Left out: {loss}")
    for substitute in htsvoice_substitutes(loaded):
        print(f"The nearest that the format holds: {substitute}")
    settings = loaded.settings
    flags = f" -b {settings.postfilter:g}" if settings.postfilter else ""
    flags += f" -u {settings.voicing_threshold:g}" if settings.voicing_threshold != 0.5 else ""
    print(f"Wrote {paths[0]}\n  hts_engine -m {paths[0]}{flags} -ow out.wav LABEL")
    for script in paths[1:]:
        print(f"Wrote {script}\n  echo Hello | text2wave -eval {script} -eval '(voice_{script.stem})' -o out.wav")
        print("  Festival ignores the post-filter and the voicing threshold", end="")
        print(
            f" ({flags.strip()}), so this voice will sound different there." if flags else "; this voice sets neither."
        )
