"""gruut's dictionary, letter-to-sound model and part-of-speech tagger."""

import threading
from collections.abc import Sequence
from functools import cache
from typing import Any


def _processor() -> Any:
    return _new_processor(threading.get_ident())  # its database connection belongs to one thread


@cache
def _new_processor(thread: int) -> Any:
    from gruut import TextProcessor

    processor = TextProcessor(default_lang="en-us")
    # gruut's dictionary has no index, so each new word costs a scan. An indexed temporary table shadows it.
    dictionary: Any = processor.get_settings("en-us").lookup_phonemes
    dictionary("a")
    dictionary.phonemizer.db_conn.executescript(
        "PRAGMA temp_store = MEMORY;"
        "CREATE TEMP TABLE word_phonemes (word, id, pron_order, phonemes, role, PRIMARY KEY (word, id)) WITHOUT ROWID;"
        "INSERT INTO temp.word_phonemes SELECT word, id, pron_order, phonemes, role FROM main.word_phonemes;"
    )
    return processor


def look_up(word: str, tag: str | None = None) -> Sequence[str] | None:
    """The word's phones in IPA. `tag`, a Penn Treebank part of speech, chooses between homographs."""
    return _processor().get_settings("en-us").lookup_phonemes(word.lower(), tag and f"gruut:{tag}")


def in_dictionary(word: str) -> bool:
    return bool(look_up(word))


def guess(word: str) -> Sequence[str]:
    """Phones in IPA, from the spelling alone."""
    return _processor().get_settings("en-us").guess_phonemes(word) or []


def parts_of_speech(words: Sequence[str]) -> Sequence[str]:
    """A Penn Treebank tag for each word of a sentence."""
    return _processor().get_settings("en-us").get_parts_of_speech(words)
