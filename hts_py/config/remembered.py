"""The settings that a corpus was recorded with, which say how its text is to be read."""

import json
from pathlib import Path

from hts_py.errors import InputError
from hts_py.files import read_bytes

SESSION = ".studio/session.json"  # in the folder that `record` fills
_KEYS = ("language", "front_end", "digraphs", "letter_marks", "lexicon", "table")


def remembered_assignments(corpus: Path) -> list[str]:
    """As for --set; none if `record` did not make this corpus."""
    if not (path := corpus / SESSION).is_file():
        return []
    try:
        settings = json.loads(read_bytes(path))["settings"]
        return [
            setting for setting in settings if setting.partition("=")[0].strip() in [f"corpus.{key}" for key in _KEYS]
        ]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            f"{path}: is damaged. Remove it, and name the language with --set corpus.language=CODE."
        ) from None
