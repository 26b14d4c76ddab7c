"""The front end for some running text: the one that a corpus of it would get."""

from collections.abc import Sequence
from pathlib import Path

from hts_py.config.schema import Corpus
from hts_py.corpus.language import choose_reader
from hts_py.corpus.language.front_ends import DOUBTFUL_FRONT_END
from hts_py.corpus.layouts import Entry, Listing
from hts_py.engine.observer import Observer
from hts_py.errors import InputError
from hts_py.stages.prepare.reading import read_wishes
from hts_py.text.reader import Reader


def reader_for(texts: Sequence[str], source: Path, settings: Corpus, observer: Observer) -> Reader:
    """`source` is named in errors, and the observer is warned if the front end may not fit."""
    entries = {str(number): Entry(str(number), source, text=text) for number, text in enumerate(texts)}
    listing = Listing(source, settings.encoding, entries)
    reader, _, notes = choose_reader(listing, read_wishes(settings, listing))
    try:
        _ = reader.front_end
    except InputError as error:
        raise InputError(f"{settings.lexicon or source}: {error}") from None
    for note in notes:
        if note.kind == DOUBTFUL_FRONT_END:
            observer.message(note.message, warning=True)
    return reader
