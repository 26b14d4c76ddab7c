"""English, Japanese and general labels in one form, which says the same things in every language."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hts_py.errors import InputError
from hts_py.text.any_language.labels import unescape_phone
from hts_py.text.english.phones import label_sounds
from hts_py.text.formats import ENGLISH, GENERAL, JAPANESE, STYLE_MARK, demo_spelling, detect_format
from hts_py.text.ipa.notations import ARPABET, IPA
from hts_py.text.languages import is_mandarin, without_region
from hts_py.text.reader import Reader

_ENGLISH_MARKS = {"L-H%": "comma", "L-L%": "stop", "H-H%": "yesno"}
_MORA_ENDS = frozenset(("a", "i", "u", "e", "o", "A", "I", "U", "E", "O", "N", "cl"))
_HIGH, _LOW = "˦", "˨"
# Open JTalk's phones that are not spelt as in the IPA. Its capital vowels are voiceless.
_JAPANESE_SOUNDS = dict(
    pair.split(":")
    for pair in (  # noqa: SIM905
        "u:ɯ A:ḁ I:i̥ U:ɯ̥ E:e̥ O:o̥ N:ŋ̍ cl:ʔ ch:tɕ sh:ɕ j:dʑ y:j r:ɾ f:ɸ hy:ç ny:ɲ ry:ɾʲ by:bʲ dy:dʲ gy:ɡʲ ky:kʲ "
        "my:mʲ py:pʲ ty:tʲ gw:ɡʷ kw:kʷ"
    ).split()
)


# The pitch of each tone that eSpeak NG only numbers, in Chao's levels. Vietnamese leaves its level tone unmarked.
_CONTOURS = {
    "vi": {"": "33", "2": "21", "3": "35", "4": "312", "5": "325", "6": "311"},
    "yue": {"1": "55", "2": "25", "3": "33", "4": "21", "5": "23", "6": "22"},
}


def tone_contour(language: str, tone: str) -> str:
    """In Chao's levels if they are known, and otherwise as it was."""
    return _CONTOURS.get(language, {}).get(tone, tone)


def knows_contours(language: str) -> bool:
    return without_region(language) in _CONTOURS or is_mandarin(language)


def knows_sounds(reader: Reader) -> bool:
    """Whether its phones say what they sound like. Letters do not, nor does a lexicon in a notation of its own."""
    return not reader.is_general or reader.profile.notation in (IPA, ARPABET)


@dataclass(frozen=True)
class PhoneSet:
    """What must be known of a front end, to tell the sounds in its labels."""

    language: str
    silences: tuple[str, ...]
    sounds: dict[str, str] = field(default_factory=dict)  # the IPA of each phone whose name is not IPA

    @classmethod
    def of(cls, reader: Reader) -> "PhoneSet | None":
        """None for labels of any other format. Where a notation does not tell the sounds, they are guessed."""
        if not reader.reads_text or reader.label_format not in _PARSERS:
            return None
        if reader.label_format != GENERAL.name:
            sounds = label_sounds() if reader.label_format == ENGLISH.name else _JAPANESE_SOUNDS
        else:
            heard = () if reader.profile.notation == IPA else reader.profile.heard
            sounds = {phone: reader.front_end.ipa(phone) for phone in heard}
        return cls(without_region(reader.language), reader.silences, sounds)


class PhoneInContext(NamedTuple):
    name: str
    starts: int = 3  # 0 nothing, 1 a syllable, 2 a word too, 3 a phrase too
    stress: int = 0  # of its syllable: 1 is secondary and 2 primary
    tone: str = ""  # of its syllable
    mark: str = "none"  # that ends its phrase, as general labels name it
    style: str = ""


Fields = Mapping[str, str]


def _starts(fields: Fields) -> int:
    places = [fields[name] == "1" for name in ("phone_fw", "syl_in_word_fw", "word_fw")]
    return [*places, False].index(False)


def _general(labels: Sequence[Fields]) -> Iterator[PhoneInContext]:
    for fields in labels:
        stress = int(fields["syl_stress"]) if fields["syl_stress"] in ("1", "2") else 0
        tone = unescape_phone(fields["syl_tone"][1:])
        yield PhoneInContext(unescape_phone(fields["C"]), _starts(fields), stress, tone, fields["phrase_mark"])


def _english(labels: Sequence[Fields]) -> Iterator[PhoneInContext]:
    for fields in labels:
        stress = 1 + (fields["syl_accent"] == "1") if fields["syl_stress"] == "1" else 0
        mark = _ENGLISH_MARKS.get(fields["end_tone"], "none")
        yield PhoneInContext(fields["C"], _starts(fields), stress, "", mark)


def _japanese(labels: Sequence[Fields]) -> Iterator[PhoneInContext]:
    """A mora counts as a syllable, and an accent phrase as a word. Its pitch accent becomes a tone on each mora."""
    for fields in labels:
        if not (fields["a2"].isdigit() and fields["f2"].isdigit()):
            yield PhoneInContext(fields["C"])
            continue
        mora, accent = int(fields["a2"]), int(fields["f2"])
        is_high = accent == 1 if mora == 1 else not 0 < accent < mora
        follows_pause = fields["L"] in ("sil", "pau")
        places = [fields["L"] in _MORA_ENDS or follows_pause, mora == 1, follows_pause]
        mark = "yesno" if fields["f3"] == "1" else "stop" if fields["i4"] == "1" else "comma"
        yield PhoneInContext(fields["C"], [*places, False].index(False), 0, _HIGH if is_high else _LOW, mark)


_PARSERS = {GENERAL.name: _general, ENGLISH.name: _english, JAPANESE.name: _japanese}


def phones_in_context(contexts: Sequence[str]) -> list[PhoneInContext]:
    """Of one utterance's labels, which must all be in one of the three formats."""
    label_format = detect_format(contexts[0])
    labels = [label_format.parse(demo_spelling(context)) for context in contexts] if label_format else [None]
    if not label_format or label_format.name not in _PARSERS or None in labels:
        raise InputError(
            f"label {labels.index(None) + 1 if None in labels else 1} is not whole, or not in this voice's format. "
            "`hts-py read --labels` shows the labels that it takes."
        )
    phones = _PARSERS[label_format.name]([fields for fields in labels if fields])
    style = contexts[0].partition(STYLE_MARK)[2]
    return [phone._replace(style=style) for phone in phones] if style else list(phones)
