"""Audio that libsndfile cannot read, such as M4A, M4B and WebM, decoded by ffmpeg where that is installed."""

import re
import shutil
import subprocess
import tempfile
from functools import lru_cache
from pathlib import Path

from hts_py.errors import InputError

# By a file's first bytes, since browsers and phones save these under any name: its kind, and ffmpeg's demuxer.
_CONTAINERS = {
    rb"....ftyp": ("m4a", "mov"),
    rb"\x1aE\xdf\xa3": ("webm", "matroska"),
    rb"0&\xb2u": ("wma", "asf"),
    rb"#!AMR": ("amr", "amr"),
    rb"\xff[\xf0\xf1\xf8\xf9]": ("aac", "aac"),
    rb"wvpk": ("wv", "wv"),
    rb"ajkg": ("shn", "shn"),
}


def has_ffmpeg() -> bool:
    return bool(shutil.which("ffmpeg"))


def container_of(start: bytes) -> tuple[str, str] | None:
    return next((names for signature, names in _CONTAINERS.items() if re.match(signature, start, re.DOTALL)), None)


def undecodable(path: Path, kind: str = "") -> str:
    """The message for such a file, where there is no ffmpeg."""
    kind = kind or path.suffix.lower().lstrip(".")
    return f"{path}: is {kind} audio, which is read only through ffmpeg. Install ffmpeg, or convert it to WAV or FLAC."


@lru_cache(maxsize=2)  # a long recording is opened again for each of its pieces
def _decoded(path: Path, demuxer: str, size: int, changed: int) -> "tempfile.TemporaryDirectory[str]":
    folder = tempfile.TemporaryDirectory(prefix="hts-py-")
    # With its demuxer named, a file cannot pass for a playlist and have ffmpeg open something else.
    reading = ["-nostdin", "-v", "error", "-xerror", "-protocol_whitelist", "file", "-f", demuxer, "-i", f"file:{path}"]
    writing = ["-map", "0:a:0", "-sample_fmt", "s16", "-compression_level", "0", f"file:{folder.name}/audio.flac"]
    done = subprocess.run(["ffmpeg", *reading, *writing], capture_output=True, text=True, errors="replace")
    if done.returncode or re.search("partial file|ended prematurely", done.stderr):
        folder.cleanup()
        reason = (done.stderr.strip().splitlines() or ["no reason given"])[0][-120:]
        raise InputError(f"{path}: is damaged, or ffmpeg cannot decode it ({reason}). Copy it again, or convert it.")
    return folder


def decoded(path: Path, container: tuple[str, str]) -> Path:
    """A temporary FLAC file with its audio."""
    if not has_ffmpeg():
        raise InputError(undecodable(path, container[0]))
    status = path.stat()
    return Path(_decoded(path.resolve(), container[1], status.st_size, status.st_mtime_ns).name, "audio.flac")
