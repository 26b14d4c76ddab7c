"""A user's lexicon, applied to Open JTalk's analysis of a text."""

import re
import unicodedata
from functools import cache
from typing import Any

from hts_py.errors import InputError
from hts_py.text.lexicon import Lexicon

Node = dict[str, Any]  # one word of the analysis

_KATAKANA = "".join(map(chr, range(ord("ァ"), ord("ヴ") + 1)))
_SMALL = "ァィゥェォャュョヮ"
_TO_KATAKANA = {code: code + ord("ァ") - ord("ぁ") for code in range(ord("ぁ"), ord("ゔ") + 1)}
_MOST_NODES = 12  # that one entry may span


@cache
def _kana_of_moras(engine: Any) -> dict[str, str]:
    """The plainest katakana for each mora's phones, such as "ky a"."""
    large = [kana for kana in _KATAKANA if kana not in _SMALL + "ヰヱヲヂヅ"]
    node = engine.run_frontend("ア")[0]
    found: dict[str, str] = {}
    for kana in [
        *large,
        *(first + second for first in "キギシジチニヒビピミリテデフツヴウイトドスズクグ" for second in _SMALL),
    ]:
        labels = engine.make_label([node | {"pron": kana, "acc": 0}])[1:-1]
        found.setdefault(" ".join(re.split("[-+]", label)[1] for label in labels), kana)
    return found


def readings(lexicon: Lexicon, engine: Any) -> dict[str, str]:
    """Each word's reading in katakana, from an entry in kana or in Open JTalk's phones."""
    found = {}
    for word, symbols in lexicon.items():
        reading = "".join(symbols).translate(_TO_KATAKANA)
        if not re.fullmatch(f"[{_KATAKANA}][{_KATAKANA}ー]*", reading):
            phones = " ".join(symbol.lower() if symbol in "AIUEO" else symbol for symbol in symbols)
            moras = [mora.strip() for mora in re.findall(r".*?(?:\b(?:[aiueoN]|cl)\b|.$)", phones)]
            if not all(mora in _kana_of_moras(engine) for mora in moras):
                raise InputError(
                    f"the lexicon's entry for {word!r} is not a Japanese reading. Write it in kana, or in Open JTalk's "
                    "phones, such as `n i cl p o N`."
                )
            reading = "".join(_kana_of_moras(engine)[mora] for mora in moras)
        found[unicodedata.normalize("NFKC", word)] = reading
    return found


def with_readings(nodes: list[Node], listed: dict[str, str]) -> list[Node]:
    """Each longest run of words that spells an entry becomes one, with its reading and the first's accent."""
    changed, start = [], 0
    while start < len(nodes):
        node, length = nodes[start], 1
        for count in range(min(_MOST_NODES, len(nodes) - start), 0, -1) if listed else ():
            text = "".join(part["string"] for part in nodes[start : start + count])
            if reading := listed.get(unicodedata.normalize("NFKC", text)):
                moras = sum(kana not in _SMALL for kana in reading)
                node, length = node | {"string": text, "pron": reading, "read": reading, "mora_size": moras}, count
                break
        changed.append(node)
        start += length
    return changed
