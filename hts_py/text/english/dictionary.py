"""gruut's dictionary and tokeniser, made quick."""

import re
import threading
from collections.abc import Iterable, Sequence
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
        "PRAGMA temp_store = MEMORY; CREATE TEMP TABLE word_phonemes AS SELECT * FROM main.word_phonemes;"
        "CREATE INDEX temp.by_word ON word_phonemes (word);"
    )
    return processor


def look_up(word: str) -> Sequence[str] | None:
    return _processor().get_settings("en-us").lookup_phonemes(word.lower())


def in_dictionary(word: str) -> bool:
    return bool(look_up(word))


def tokenise(text: str) -> Iterable[Any]:
    # gruut tries to parse every word as a date, which takes nearly all its time.
    digits = bool(re.search(r"\d", text))
    dates = bool(re.search(r"\d[/-]\d", text))
    graph, root = _processor()(
        text, detect_numbers=digits, detect_currency=digits, detect_times=digits, detect_dates=dates
    )
    return _processor().sentences(graph, root)
