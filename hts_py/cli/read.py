"""The command that shows how a voice reads text, without speaking it."""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from hts_py.cli import options
from hts_py.errors import InputError
from hts_py.files import STANDARD_INPUT, read_standard_input, read_text

if TYPE_CHECKING:
    from hts_py.text.reader import Reader
    from hts_py.voice.polyglot import Polyglot


def _words(reader: "Reader", line: str) -> str:
    return " ".join(reader.front_end.spoken_words(line))


def _phones(reader: "Reader", line: str) -> str:
    from hts_py.text.any_language.labels import unescape_phone

    return " ".join(unescape_phone(phone) for labels in reader.sentence_labels(line) for phone in labels.phones)


def _labels(reader: "Reader", line: str) -> str:
    """One label a line. The last line end leaves a blank line after each line of text."""
    return "".join(f"{context}\n" for labels in reader.sentence_labels(line) for context in labels.contexts)


def _shown(show: "Callable[[Reader, str], str]", reader: "Reader", line: str, where: str) -> str:
    """As `say` would speak it, which is without a stray character that the voice cannot read."""
    from hts_py.text.unreadable import without_strays

    try:
        return show(reader, line)
    except InputError:
        return show(reader, without_strays(line, reader.front_end, where))


def _in_languages(languages: "Polyglot", line: str) -> "Iterator[tuple[Reader, str]]":
    """The line in parts, each with its reader. A word in a second script may be read in another language."""
    from hts_py.text.script import Text
    from hts_py.voice.polyglot import OWN

    for run in languages.splitter.runs([Text(line)], OWN):
        yield languages[run.language].voice.reader, "".join(item.text for item in run.passage if isinstance(item, Text))


def read(
    file: Annotated[str, Argument(metavar="FILE", help="A text file. - reads standard input.")],
    voice: options.OptionalVoice = None,
    language: options.Language = None,
    style: options.Style = None,
    lexicon: options.Lexicon = None,
    table: options.Table = None,
    phones: Annotated[bool, Option("--phones", help="Print phones, with the pauses.")] = False,
    labels: Annotated[bool, Option("--labels", help="Print full-context labels, one a line.")] = False,
) -> None:
    """Print the words that a voice would speak, one line for each line of text."""
    from hts_py.voice.loading import load_reading_voice
    from hts_py.voice.polyglot import Polyglot

    if phones and labels:
        raise InputError("give --phones or --labels, not both.")
    languages = Polyglot(loaded := load_reading_voice(voice, lexicon, table, language, style))
    source, text = (STANDARD_INPUT, read_standard_input()) if file == "-" else (file, read_text(Path(file)))
    show = _phones if phones else _labels if labels else _words
    lines = text.removesuffix("\n").split("\n") if text else []
    unread = 0
    for number, line in enumerate(lines, 1):
        try:
            parts = [(loaded.reader, line)] if labels else _in_languages(languages, line)  # labels have one format
            print(" ".join(_shown(show, reader, part, f"{source}:{number}") for reader, part in parts))
        except InputError as error:
            print()  # so that later lines keep their numbers
            print(f"{source}:{number}: {error}", file=sys.stderr)
            unread += 1
    if unread:
        raise InputError(f"{source}: {unread} of {len(lines)} lines could not be read. Mend those named above.")
