"""Finding the audio in a folder that a user names."""

import unicodedata
from pathlib import Path

from hts_py.corpus.transcripts import AUDIO_SUFFIXES
from hts_py.engine.experiment_folder import MANIFEST
from hts_py.errors import InputError


def audio_in(folder: Path, kind: str) -> dict[str, Path]:
    """Files by their stems, from the folder or its `wav`. Of an experiment, those in `wav/<kind>`."""
    audio = folder / "wav" if (folder / "wav").is_dir() else folder
    if (folder / MANIFEST).is_file():
        audio = folder / "wav" / kind
    paths = sorted(audio.iterdir()) if audio.is_dir() else []
    found = {
        unicodedata.normalize("NFC", p.stem): p
        for p in paths
        if p.suffix.lower() in AUDIO_SUFFIXES and p.name[0] != "."
    }
    if not found:
        raise InputError(f"{audio}: holds no audio. Name an experiment folder, or a folder of WAV files.")
    return found
