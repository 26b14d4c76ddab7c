"""Make a corpus of one man's Japanese words from Tofugu and WaniKani's recordings (CC BY-SA 4.0).

Usage: python japanese_words.py FOLDER_OF_MP3S OUTPUT [COUNT]

Each file is named WORD【READING】. A man and a woman share the folder, and are told apart by pitch. A word is kept
only if Open JTalk reads it as the name says, so that its label has the right phones and an accent.
"""

import hashlib
import re
import sys
import unicodedata
from pathlib import Path

import numpy as np
import pyopenjtalk

from hts_py.corpus.audio import Recording, read_native, wav_bytes
from hts_py.dsp.framing import FULL_SCALE
from hts_py.dsp.pitch import SEARCH_RANGE, track_pitch
from hts_py.errors import InputError
from hts_py.files import write_atomically

RATE, HIGHEST_F0 = 44100, 165.0
_KATAKANA = str.maketrans({chr(code): chr(code + 0x60) for code in range(ord("ぁ"), ord("ゖ") + 1)})


def written_word(path: Path) -> str | None:
    if not (match := re.fullmatch(r"(\w+)【(\w+)】", unicodedata.normalize("NFC", path.stem))):
        return None
    reading = "".join(token["read"] for token in pyopenjtalk.run_frontend(match[1]))
    return match[1] if reading == match[2].translate(_KATAKANA) else None


def mans_samples(path: Path) -> np.ndarray | None:
    try:
        samples, rate = read_native(Recording(str(path)))
    except InputError:
        return None
    f0 = track_pitch(samples, sample_rate=rate, shift=rate // 100, f0_range=SEARCH_RANGE)
    return samples if rate == RATE and f0.any() and np.median(f0[f0 > 0]) < HIGHEST_F0 else None


def main(source: Path, output: Path, count: int) -> None:
    lines: list[str] = []
    # In an order that does not group words by their first character.
    for path in sorted(source.glob("*.mp3"), key=lambda path: hashlib.sha256(path.name.encode()).digest()):
        if len(lines) < count and (word := written_word(path)) and (samples := mans_samples(path)) is not None:
            name = f"word{len(lines) + 1:04d}"
            write_atomically(output / "wavs" / f"{name}.wav", wav_bytes([samples / FULL_SCALE], RATE))
            lines.append(f"{name}|{word}\n")
    write_atomically(output / "metadata.csv", "".join(lines))
    print(f"Wrote {len(lines)} words in {output}")


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]) if len(sys.argv) == 4 else 503)
