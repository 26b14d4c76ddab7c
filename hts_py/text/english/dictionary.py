"""gruut's dictionary, letter-to-sound model and part-of-speech tagger.

Importing the package `gruut` takes half a second, for its own normaliser, which we do not use. So its dictionary is
read directly, and its two models are loaded from their own files.
"""

import re
import sqlite3
import threading
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

_LOCK = threading.Lock()  # the database and the models serve one thread at a time


def _folder(package: str) -> Path:
    if not ((found := find_spec(package)) and found.origin):
        raise ModuleNotFoundError(f"{package} is missing. Install hts-py again.")
    return Path(found.origin).parent


@cache
def _model(name: str, kind: str) -> Any:
    spec = spec_from_file_location(f"gruut.{name}", _folder("gruut") / f"{name}.py")
    assert spec and spec.loader
    spec.loader.exec_module(module := module_from_spec(spec))
    return getattr(module, kind)(_folder("gruut_lang_en") / name / "model.crf")


@cache
def _database() -> sqlite3.Connection:
    path = _folder("gruut_lang_en") / "lexicon.db"
    database = sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True, check_same_thread=False)
    # It has no index, so each word would cost a scan.
    database.executescript(
        "PRAGMA temp_store = MEMORY;"
        "CREATE TEMP TABLE places (word, id, PRIMARY KEY (word, id)) WITHOUT ROWID;"
        "INSERT INTO places SELECT word, id FROM word_phonemes;"
    )
    return database


@lru_cache(maxsize=20_000)
def _entries(word: str) -> list[tuple[str, str]]:
    """Roles and phones, the commonest first."""
    query = "SELECT role, phonemes FROM places JOIN word_phonemes USING (id) WHERE places.word = ? ORDER BY pron_order"
    with _LOCK:
        return _database().execute(query, (word,)).fetchall()


def look_up(word: str, tag: str | None = None) -> Sequence[str] | None:
    """The word's phones in IPA. `tag`, a Penn Treebank part of speech, chooses between homographs."""
    entries = _entries(word.lower()) or _entries(re.sub(r"\W", "", word.lower()))
    if not entries:
        return None
    return min(entries, key=lambda entry: (entry[0] != f"gruut:{tag}", entry[0] != ""))[1].split()


def in_dictionary(word: str) -> bool:
    return bool(look_up(word))


def guess(word: str) -> Sequence[str]:
    """Phones in IPA, from the spelling alone."""
    with _LOCK:
        return _model("g2p", "GraphemesToPhonemes")(word.lower())


def parts_of_speech(words: Sequence[str]) -> Sequence[str]:
    """A Penn Treebank tag for each word of a sentence."""
    with _LOCK:
        return _model("pos", "PartOfSpeechTagger")(words)
