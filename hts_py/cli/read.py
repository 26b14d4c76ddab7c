"""The command that shows how a voice reads text, without speaking it."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from hts_py.cli import options
from hts_py.errors import InputError
from hts_py.files import STANDARD_INPUT, read_standard_input, read_text

if TYPE_CHECKING:
    from hts_py.text.reader import Reader


def _words(reader: "Reader", line: str) -> str:
    return " ".join(reader.front_end.spoken_words(line))


def _phones(reader: "Reader", line: str) -> str:
    from hts_py.text.any_language.labels import unescape_phone

    return " ".join(unescape_phone(phone) for labels in reader.sentence_labels(line) for phone in labels.phones)


def _labels(reader: "Reader", line: str) -> str:
    """One label a line. The last line end leaves a blank line after each line of text."""
    return "".join(f"{context}\n" for labels in reader.sentence_labels(line) for context in labels.contexts)


def read(
    file: Annotated[str, Argument(metavar="FILE", help="A text file. - reads standard input.")],
    voice: options.OptionalVoice = None,
    lexicon: Annotated[Path | None, Option(metavar="FILE", help="Further pronunciations.")] = None,
    phones: Annotated[bool, Option("--phones", help="Print phones, with the pauses.")] = False,
    labels: Annotated[bool, Option("--labels", help="Print full-context labels, one a line.")] = False,
) -> None:
    """Print the words that a voice would speak, one line for each line of text."""
    from hts_py.text.lexicon import parse_lexicon
    from hts_py.voice.loading import load_trained_voice

    if phones and labels:
        raise InputError("give --phones or --labels, not both.")
    reader = load_trained_voice(voice).reader
    if lexicon:
        reader = reader.with_words(parse_lexicon(read_text(lexicon), str(lexicon), stress_marks=True))
    _ = reader.front_end  # a voice that cannot read fails once, not for every line
    source, text = (STANDARD_INPUT, read_standard_input()) if file == "-" else (file, read_text(Path(file)))
    show = _phones if phones else _labels if labels else _words
    lines = text.removesuffix("\n").split("\n") if text else []
    unread = 0
    for number, line in enumerate(lines, 1):
        try:
            print(show(reader, line))
        except InputError as error:
            print()  # so that later lines keep their numbers
            print(f"{source}:{number}: {error}", file=sys.stderr)
            unread += 1
    if unread:
        raise InputError(f"{source}: {unread} of {len(lines)} lines could not be read. Mend those named above.")
