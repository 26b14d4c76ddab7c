"""Writing the pieces as a corpus. Nothing appears in the folder until all of it is made."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from hts_py.corpus.audio import Recording, read_blocks, wav_bytes
from hts_py.corpus.names import portable_id
from hts_py.dsp.framing import FULL_SCALE
from hts_py.errors import InputError
from hts_py.files import write_atomically
from hts_py.studio.segment.cutting import Stretch

LEFT_OUT = "left_out.tsv"
BLOCK_SECONDS = 30

LeftOut = tuple[str, str, Stretch]  # with the names of its recording and its text


def refuse_used_folder(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: is there already, and is not empty. Name a new folder with -o.")
    nearest = next(path for path in (folder.resolve(), *folder.resolve().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{folder}: cannot be made in {nearest}. Choose another path.")


def _prefixes(recordings: Sequence[Recording]) -> list[str]:
    """What each recording's ids start with: its name, or its number too if two names would be the same."""
    names = [portable_id(re.sub(r"\W+", "_", Path(audio.path).stem)[:40].strip("_") or "piece") for audio in recordings]
    if len({name.casefold() for name in names}) < len(names):
        return [f"{name}_{number}" for number, name in enumerate(names, 1)]
    return names


def _wavs(recording: Recording, pieces: Sequence[Stretch]) -> Iterator[bytes]:
    """The audio of each piece. The recording is read in one pass, since seeking in compressed audio can be inexact."""
    blocks, at = read_blocks(recording, BLOCK_SECONDS), 0
    held, rate = next(blocks)
    for piece in pieces:
        start, end = (round((time or 0) * rate) for time in (piece.start, piece.end))
        while at + len(held) < end and (block := next(blocks, None)):
            done = min(start - at, len(held))
            held, at = np.concatenate([held[done:], block[0]]), at + done
        yield wav_bytes([held[start - at : end - at] / FULL_SCALE], rate)


def _row(*cells: object) -> str:
    shown = ("" if cell is None else f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    return "\t".join(" ".join(cell.split()).encode(errors="replace").decode() for cell in shown) + "\n"


def write_corpus(
    folder: Path, pieces: Sequence[tuple[Recording, Sequence[Stretch]]], left_out: Sequence[LeftOut]
) -> None:
    partial = folder / ".partial"
    metadata, segments = [], [_row("id", "start", "end")]
    try:
        for prefix, (recording, cuts) in zip(_prefixes([recording for recording, _ in pieces]), pieces, strict=True):
            for number, (piece, wav) in enumerate(zip(cuts, _wavs(recording, cuts), strict=True), 1):
                name = f"{prefix}_{number:04d}"
                write_atomically(partial / "wavs" / f"{name}.wav", wav)
                metadata.append(f"{name}|{piece.text}\n")
                segments.append(_row(name, piece.start, piece.end))
        rows = [_row("recording", "start", "end", "line", "reason", "text")]
        for audio, text, stretch in left_out:
            line = f"{text}:{stretch.line}" if stretch.line else ""
            rows.append(_row(audio, stretch.start, stretch.end, line, stretch.reason, stretch.text))
        write_atomically(partial / LEFT_OUT, "".join(rows))
        write_atomically(partial / "segments.tsv", "".join(segments))
        write_atomically(partial / "metadata.csv", "".join(metadata))
        for name in ("wavs", LEFT_OUT, "segments.tsv", "metadata.csv"):
            (partial / name).rename(folder / name)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
