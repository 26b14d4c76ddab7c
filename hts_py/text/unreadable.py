"""Finding the characters that make a front end refuse a text, so that they can be named, or left out."""

import logging
import re
import unicodedata
from collections.abc import Callable
from functools import cache

from hts_py.errors import InputError
from hts_py.text.any_language.scripts import HAN, script_of
from hts_py.text.front_end import FrontEnd

log = logging.getLogger(__name__)

_MOST_NAMED = 20


def character_label(char: str) -> str:
    return f"{char!r} (U+{ord(char):04X})"


def _is_stray(token: str, index: int, front_end: FrontEnd) -> bool:
    """Whether the rest of the text means the same without it: a sign, or a lone letter from another script."""
    script, beside = script_of(token[index]), token[max(index - 1, 0) : index] + token[index + 1 : index + 2]
    if unicodedata.category(token[index])[0] in "PS":
        return not (len(beside) == 2 and beside.isdigit()) and token[index] not in "-−\ufffd"
    if script == HAN and HAN in front_end.profile.scripts:
        return True
    is_foreign = bool(script) and script not in (front_end.profile.scripts or ("Latin",))
    return is_foreign and not any(map(str.isalpha, beside))


def _refuser(front_end: FrontEnd) -> Callable[[str], bool]:
    @cache
    def refuses(text: str) -> bool:
        try:
            front_end.words(text)
        except InputError:
            return True
        return False

    return refuses


def stray_characters(text: str, front_end: FrontEnd) -> list[int]:
    """The places of the characters that it cannot read, and that are safe to leave out. A digit never is."""
    refuses, places = _refuser(front_end), []
    for token in re.finditer(r"\S+", text):
        if refuses(token[0]):
            strays = (index for index in range(len(token[0])) if _is_stray(token[0], index, front_end))
            places += [token.start() + index for index in strays if refuses(token[0][index])]
    return places


def explained(error: InputError, text: str, front_end: FrontEnd) -> str:
    """The error's message, with the character at fault if it quotes only a longer stretch."""
    strays = [text[place] for place in stray_characters(text, front_end)]
    return (
        f"{error} The character is {character_label(strays[0])}."
        if strays and repr(strays[0]) not in str(error)
        else str(error)
    )


def refused_line(text: str, front_end: FrontEnd) -> int | None:
    """The number of the first line that it cannot read."""
    return next((number for number, line in enumerate(text.split("\n"), 1) if _refuser(front_end)(line)), None)


def without_strays(text: str, front_end: FrontEnd, where: str = "") -> str:
    """With a space for each stray character, of which the user is warned. `where` is the text's file and line."""
    characters, places = list(text), stray_characters(text, front_end)
    for place in places[:_MOST_NAMED]:
        line = where or f"line {text.count(chr(10), 0, place) + 1}"
        label = character_label(text[place])
        log.warning("%s: %s cannot be read by this voice, and is left out. Write it in words.", line, label)
    if len(places) > _MOST_NAMED:
        log.warning("%d more such characters are left out.", len(places) - _MOST_NAMED)
    for place in places:
        characters[place] = " "
    return "".join(characters)
