"""From Chinese characters to syllables of pinyin with tone numbers, and from those to IPA."""

from functools import cache
from importlib import util
from pathlib import Path
from typing import Any

from hts_py.errors import InputError
from hts_py.extras import how_to_install
from hts_py.text.any_language.syllables import Phone
from hts_py.text.ipa.sounds import is_nucleus

R_ENDING = "r"
_TONES = {"1": "55", "2": "35", "3": "214", "4": "51", "5": "11"}  # as eSpeak NG names them
_NUMERALS = "零〇一二三四五六七八九十"


def is_installed() -> bool:
    return all(map(util.find_spec, ("pypinyin", "opencc")))


def require_extra() -> None:
    if not is_installed():
        raise InputError(f"Mandarin text needs the zh extra. {how_to_install('zh')}")


@cache
def table(kind: str) -> dict[str, list[str]]:
    lines = (Path(__file__).parent / "data" / "pinyin.tsv").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return {written: said.split() for row_kind, written, said in rows if row_kind == kind}


@cache
def _simplifier() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


def _is_particle(text: str, index: int) -> bool:
    """Whether the 地, 得 or 儿 at this place leans on the character before it."""
    words = table("full").get(text[index])
    if not (words and index):
        return False
    return not any(
        text.startswith(word, index - word.index(text[index])) for word in words if word.index(text[index]) <= index
    )


def _in_context(text: str, syllables: list[str], index: int) -> str:
    """With the changes of tone that depend on the word. Those of two third tones are left for the trees to learn."""
    char, before, after = text[index], text[index - 1 : index], text[index + 1 : index + 2]
    falls_next = bool(after) and (syllables[index + 1].endswith("4") or after == "个")
    if char == "不" and syllables[index] in ("bu2", "bu4"):
        return "bu2" if falls_next else "bu4"
    if char == "一":
        is_counted = (
            not after or after in _NUMERALS + "月日号" or (before and before in _NUMERALS + "第初之统唯万同周期")
        )
        return "yi1" if is_counted and after not in ("百", "千") else "yi2" if falls_next else "yi4"
    if _is_particle(text, index) and not (char == "得" and before in "我你他她们就还也都总必"):
        return R_ENDING if char == "儿" else "de5"
    return "dei3" if char == "得" and _is_particle(text, index) else syllables[index]


def words_in_pinyin(characters: str) -> list[tuple[str, list[str]]]:
    """Each word of a run of characters, with a syllable for each character. One that has no reading has none."""
    from pypinyin import Style, lazy_pinyin
    from pypinyin.seg.mmseg import seg

    # The library knows which reading a character has in a word, but only in simplified spelling.
    simplified = _simplifier().convert(characters)
    text = simplified if len(simplified) == len(characters) else characters
    options: dict[str, Any] = {
        "style": Style.TONE3,
        "neutral_tone_with_five": True,
        "errors": lambda unknown: [""] * len(unknown),
    }
    words = list(seg.cut(text))
    syllables = [syllable for word in words for syllable in lazy_pinyin(word, **options)]
    syllables = [_in_context(text, syllables, index) for index in range(len(text))]
    found: list[tuple[str, list[str]]] = []
    start = 0
    for word in words:
        written, said = characters[start : start + len(word)], syllables[start : start + len(word)]
        if said[0] == R_ENDING:
            earlier, earlier_said = found.pop()
            written, said = earlier + written, earlier_said + said
        found.append((written, said))
        start += len(word)
    return found


def syllable_phones(syllable: str) -> list[Phone]:
    """Such as those of "zhong1". None if it is not pinyin."""
    from pypinyin.contrib.tone_convert import to_finals, to_initials

    spelling, tone = syllable[:-1], _TONES.get(syllable[-1:], "")
    names = table("syllable").get(spelling)
    if not names and (final := table("final").get(to_finals(spelling, strict=True) if tone else "")):
        names = [*table("initial").get(to_initials(spelling, strict=True), ()), *final]
    return [Phone(name, name, tone=tone if is_nucleus(name) else "") for name in names or ()]
