"""The front end for some running text: the one that a corpus of it would get."""

from collections.abc import Sequence
from pathlib import Path

from hts_py.config.schema import Corpus
from hts_py.corpus.language import choose_reader
from hts_py.corpus.language.installing import install_as_for_training
from hts_py.corpus.layouts import Entry, Listing
from hts_py.engine.observer import Observer
from hts_py.errors import located
from hts_py.stages.prepare.reading import text_settings
from hts_py.text.front_end import DOUBTFUL_FRONT_END
from hts_py.text.reader import Reader


def reader_for(texts: Sequence[str], source: Path, settings: Corpus, observer: Observer) -> Reader:
    """`source` is named in errors, and the observer is warned if the front end may not fit."""
    entries = {str(number): Entry(str(number), source, text=text) for number, text in enumerate(texts)}
    listing = Listing(source, settings.encoding, entries)
    install_as_for_training(listing, wanted := text_settings(settings, listing))
    reader, _, notes = choose_reader(listing, wanted)
    with located(settings.lexicon or source):
        _ = reader.front_end
    for note in notes:
        if note.kind == DOUBTFUL_FRONT_END:
            observer.message(note.message, warning=True)
    return reader
