"""Commands for Speech Dispatcher."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from hts_py.cli import options
from hts_py.errors import InputError

if TYPE_CHECKING:
    from hts_py.live.speechd.installing import Installation
    from hts_py.live.speechd.voice_list import ListedVoice

speechd = Typer(help="Speak for Orca, Firefox and spd-say, through Speech Dispatcher.", no_args_is_help=True)
_RESTART = "It takes effect when Speech Dispatcher next starts: log in again, or run: pkill -x speech-dispatch"


def _installed_voices(installation: "Installation") -> list["ListedVoice"]:
    from hts_py.live.speechd.voice_list import read_voices

    voices, faults = read_voices(installation.voice_list) if installation.voice_list.exists() else ([], [])
    if faults:
        raise InputError("\n".join(faults))
    return voices


def _listed(voice: Path | None, name: str | None, language: str | None, lexicon: Path | None) -> "ListedVoice":
    """The voice is tried here, so that a fault shows now and not as silence later."""
    from hts_py.live.speechd.module import warm_speaker
    from hts_py.live.speechd.voice_list import ListedVoice
    from hts_py.voice.loading import voice_name

    path, lexicon = voice and voice.resolve(), lexicon and lexicon.resolve()
    code = warm_speaker(ListedVoice("any", "en", path, lexicon)).voice.reader.language
    if not (language := language or ("en-US" if code == "en" else code)):
        raise InputError(f"{voice}: does not say what language it speaks. Name that, as in --language de.")
    return ListedVoice(name or voice_name(path), language.replace("_", "-"), path, lexicon)


@speechd.command()
def install(
    voice: Annotated[Path | None, Argument(metavar="VOICE", help=f"{options.VOICE_HELP}  [default: ours]")] = None,
    name: Annotated[str | None, Option(help="What programs call it.  [default: its file's or folder's name]")] = None,
    language: Annotated[str | None, Option(metavar="CODE", help="Such as de-AT.  [default: the voice's own]")] = None,
    lexicon: options.Lexicon = None,
    default: Annotated[
        bool | None, Option("--default/--no-default", help="Make hts-py the synthesizer that programs get unasked.")
    ] = None,
) -> None:
    """Install the module for this user, or add a voice to it. The voice and any lexicon stay where they are."""
    import shutil

    from hts_py.live.speechd import NAME
    from hts_py.live.speechd.installing import Installation

    installation = Installation.of_user()
    others, added = _installed_voices(installation), _listed(voice, name, language, lexicon)
    for other in others:
        if other.name.lower() == added.name.lower() and other.path != added.path and not name:
            raise InputError(f"the name {other.name} is taken. Choose another with --name, or that one to replace it.")
    voices = [added, *(other for other in others if other.name.lower() != added.name.lower())]
    for path in installation.install(voices, default=installation.is_default if default is None else default):
        print(f"Wrote {path}")
    print(f"Voices: {', '.join(f'{one.name} ({one.language})' for one in voices)}")
    if not shutil.which("speech-dispatcher"):
        print("Speech Dispatcher itself is missing. On Debian or Ubuntu, install speech-dispatcher.")
    print(f'{_RESTART}\nThen try: spd-say -o {NAME} -y {added.name} "Hello"')


@speechd.command()
def remove(
    name: Annotated[str | None, Argument(metavar="NAME", help="One voice.  [default: the whole module]")] = None,
) -> None:
    """Take out the module, or one of its voices. No voice's own file is deleted."""
    from hts_py.live.speechd.installing import Installation

    installation = Installation.of_user()
    voices = _installed_voices(installation) if name else []
    kept = [voice for voice in voices if voice.name.lower() != (name or "").lower()]
    if name and kept == voices:
        raise InputError(f"no voice is called {name}. Installed: {', '.join(one.name for one in voices) or 'none'}.")
    changed = installation.install(kept, default=installation.is_default) if kept else installation.remove()
    for path in changed:
        print(f"{'Wrote' if path.exists() else 'Deleted'} {path}")
    print(_RESTART if changed else "The module is not installed.")


@speechd.command()
def run(
    voices: Annotated[Path | None, Argument(metavar="FILE", help="The list of voices.  [default: ours]")] = None,
) -> None:
    """Be the module. Speech Dispatcher runs this itself."""
    from hts_py.live.speechd.module import run_module

    run_module(voices)
