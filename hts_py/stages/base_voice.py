"""Which file a config's base voice is. It is quick to import, since every plan asks."""

from pathlib import Path

from hts_py.config.schema import Adapt
from hts_py.errors import InputError
from hts_py.files import file_digest
from hts_py.voice import BUILTIN_BASE


def base_path(settings: Adapt) -> Path:
    named = settings.auto_voice if settings.base in ("auto", "none") else settings.base
    path = BUILTIN_BASE if named == "shipped" else Path(named)
    return path / "voice.htspy" if path.is_dir() else path


def base_signature(settings: Adapt) -> dict[str, str]:
    if not (path := base_path(settings)).is_file():
        raise InputError(f"{path}: there is no such voice. Set adapt.base to auto, none, shipped or a voice's file.")
    return {"the base voice": file_digest(path)}
