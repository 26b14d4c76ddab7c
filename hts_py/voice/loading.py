"""Finding a voice from what the user typed."""

import re
from dataclasses import replace
from pathlib import Path

from hts_py import plugins
from hts_py.errors import InputError, located
from hts_py.files import read_text
from hts_py.text.front_end import front_end_module
from hts_py.text.lexicon import parse_lexicon
from hts_py.text.normaliser.table import parse_table
from hts_py.voice import BUILTIN_VOICE
from hts_py.voice.htsvoice_reader import load_htsvoice
from hts_py.voice.languages import in_language
from hts_py.voice.native import load_native
from hts_py.voice.trained import TrainedVoice

MAX_VOICE_BYTES = 1 << 30


def load_trained_voice(path: Path | None, style: str | None = None) -> TrainedVoice:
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
    if voice.reader.reads_text and not front_end_module(voice.reader.front_end_name):
        raise plugins.missing(path, "front end", voice.reader.front_end_name)
    # Voices of many languages declare the English format.
    if not voice.reader.is_general and voice.known_phones.rule_out(voice.reader.language):
        voice = replace(voice, reader=voice.reader.labels_only())
    return replace(voice, reader=voice.reader.in_style(style)) if style else voice


def voice_name(path: Path | None) -> str:
    """What programs call a voice, unless its user names it: its file's name, or its folder's."""
    if not path:
        return "slt"
    path = path.resolve()
    plain = path.name if path.is_dir() else path.parent.name if path.stem == "voice" else path.stem
    return re.sub(r"[^\w.+-]+", "_", plain)[:60]


def load_reading_voice(
    path: Path | None,
    lexicon: Path | None,
    table: Path | None = None,
    language: str | None = None,
    style: str | None = None,
) -> TrainedVoice:
    """A voice in some language, with a lexicon's words and a table's rows added to those of that language.

    One that cannot read is refused here, and only once.
    """
    voice = load_trained_voice(path, style)
    voice = in_language(voice, language) if language else voice
    if lexicon:
        added = parse_lexicon(read_text(lexicon), str(lexicon), stress_marks=True)
        voice = replace(voice, reader=voice.reader.with_words(added))
    if table:
        voice = replace(voice, reader=voice.reader.with_rows(parse_table(read_text(table), str(table)), str(table)))
    with located(lexicon):
        _ = voice.reader.front_end
    return voice
