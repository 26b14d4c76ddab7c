"""English names for characters and keys. Speech Dispatcher names punctuation in other languages before we see it."""

import re
import unicodedata

from hts_py.text.script import Item, Spelled, Style, Text

# Where Unicode's name is not the one that people use.
_CHARACTERS = {
    "\t": "tab", "\n": "new line", "\r": "return", ".": "dot", "-": "dash", "_": "underscore", "/": "slash",
    "\\": "backslash", "@": "at", "&": "and", "*": "star", "+": "plus", "=": "equals", "<": "less than",
    ">": "greater than", "|": "bar", "^": "caret", "`": "backtick", '"': "quote", "$": "dollar", "%": "percent",
    "[": "left bracket", "]": "right bracket", "{": "left brace", "}": "right brace", "…": "dot dot dot",
    "☐": "check box", "☑": "checked box", "☒": "crossed box",
}  # fmt: skip
_KEYS = {"kp": "keypad", "prior": "page up", "next": "page down", "ctrl": "control", "num": "number", "esc": "escape"}


def character_name(char: str) -> str:
    """Empty if it has only a number."""
    name = unicodedata.name(char, "")
    if name.startswith("BRAILLE PATTERN DOTS-"):
        return f"braille {' '.join(name.partition('-')[2])}"
    return _CHARACTERS.get(char) or ("" if name.endswith(f"{ord(char):04X}") else name.lower().replace("-", " "))


def key_items(key: str, style: Style) -> list[Item]:
    """A key as Speech Dispatcher writes it, such as control_alt_delete, shift_kp-enter, f12 or control__."""
    items: list[Item] = []
    for name in re.findall(r"(?s)(.[^_]*)_?", key):
        for part in re.findall(r"(?s)([^\W\d_]+|\d+|.)(?:[- ](?=.))?", name):
            is_word = len(part) > 1
            items += [Text(_KEYS.get(part.lower(), part.lower()), style) if is_word else Spelled(part, style)]
            items += [Text(" ", style)]
    return items
