"""Finding a voice from what the user typed."""

from dataclasses import replace
from pathlib import Path

from hts_py.errors import InputError
from hts_py.voice import BUILTIN_VOICE
from hts_py.voice.htsvoice_reader import load_htsvoice
from hts_py.voice.native import load_native
from hts_py.voice.trained import TrainedVoice

MAX_VOICE_BYTES = 1 << 30


def load_trained_voice(path: Path | None) -> TrainedVoice:
    """A native voice, an `.htsvoice` or an experiment folder; with no path, the voice that we ship."""
    path = BUILTIN_VOICE if path is None else path
    if path.is_dir():
        if not (path / "voice.htspy").exists():
            raise InputError(f"{path}: holds no voice.htspy. Run the recipe through the voice stage, or name a file.")
        path = path / "voice.htspy"
    try:
        with path.open("rb") as file:
            start = file.read(8)
        if path.stat().st_size > MAX_VOICE_BYTES:
            raise InputError(f"{path}: is larger than 1 GiB, the limit for a voice. Check that it is the right file.")
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Name a .htspy file, an .htsvoice or an experiment folder."
        ) from None
    voice = load_htsvoice(path) if start == b"[GLOBAL]" or path.suffix == ".htsvoice" else load_native(path)
    if voice.known_phones.rule_out(voice.reader.language):  # voices of many languages declare the English format
        return replace(voice, reader=replace(voice.reader, language="none"))
    return voice
