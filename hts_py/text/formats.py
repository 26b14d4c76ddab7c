"""The full-context label formats that we can read field by field, and write."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from hts_py.text.questions import Question

_QUINPHONE = "{LL}^{L}-{C}+{R}={RR}"
STYLE_MARK = "/Y:"  # any label may end in this and the name of a style
PHONE_FIELDS = ("LL", "L", "C", "R", "RR", "syl_vowel")


@dataclass(frozen=True)
class LabelFormat:
    name: str  # FULLCONTEXT_FORMAT in an .htsvoice
    template: str
    missing: str
    utterance_fields: tuple[str, ...] = ()

    @cached_property
    def _pieces(self) -> list[str]:
        return re.split(r"\{(\w+)\}", self.template)

    @cached_property
    def fields(self) -> dict[str, tuple[str, str]]:
        """Each field's name, with the text to its left and right."""
        pieces = self._pieces
        return {pieces[i]: (pieces[i - 1], pieces[i + 1]) for i in range(1, len(pieces), 2)}

    @cached_property
    def _parser(self) -> re.Pattern[str]:
        # Each value runs up to its own delimiter, so parsing never backtracks. Tones and negative numbers hold "-".
        parts = [
            rf"(?P<{name}>[^{re.escape(after[0])}]+){re.escape(after)}" if after else rf"(?P<{name}>.+)"
            for name, (_, after) in self.fields.items()
        ]
        return re.compile(re.escape(self._pieces[0]) + "".join(parts))

    def parse(self, context: str) -> dict[str, str] | None:
        match = self._parser.fullmatch(context.partition(STYLE_MARK)[0])
        return match.groupdict() if match else None

    def write(self, values: dict[str, object]) -> str:
        return self.template.format_map(dict.fromkeys(self.fields, self.missing) | values)

    def neighbours(self, phones: Sequence[str], index: int) -> dict[str, object]:
        """The quinphone fields of one phone."""
        window = zip(PHONE_FIELDS, range(index - 2, index + 3), strict=False)
        return {name: phones[i] for name, i in window if 0 <= i < len(phones)}


ENGLISH = LabelFormat(
    "HTS_TTS_ENG",
    _QUINPHONE + "@{phone_fw}_{phone_bw}"
    "/A:{prev_syl_stress}_{prev_syl_accent}_{prev_syl_phones}"
    "/B:{syl_stress}-{syl_accent}-{syl_phones}@{syl_in_word_fw}-{syl_in_word_bw}&{syl_in_phrase_fw}-{syl_in_phrase_bw}"
    "#{stresses_before}-{stresses_after}${accents_before}-{accents_after}"
    "!{since_stress}-{until_stress};{since_accent}-{until_accent}|{syl_vowel}"
    "/C:{next_syl_stress}+{next_syl_accent}+{next_syl_phones}"
    "/D:{prev_word_class}_{prev_word_syls}"
    "/E:{word_class}+{word_syls}@{word_fw}+{word_bw}&{content_before}+{content_after}#{since_content}+{until_content}"
    "/F:{next_word_class}_{next_word_syls}"
    "/G:{prev_phrase_syls}_{prev_phrase_words}"
    "/H:{phrase_syls}={phrase_words}^{phrase_fw}={phrase_bw}|{end_tone}"
    "/I:{next_phrase_syls}={next_phrase_words}"
    "/J:{total_syls}+{total_words}-{total_phrases}",
    "x",
    ("total_syls", "total_words", "total_phrases"),
)
JAPANESE = LabelFormat(
    "HTS_TTS_JPN",
    _QUINPHONE + "/A:{a1}+{a2}+{a3}/B:{b1}-{b2}_{b3}/C:{c1}_{c2}+{c3}/D:{d1}+{d2}_{d3}/E:{e1}_{e2}!{e3}_{e4}-{e5}"
    "/F:{f1}_{f2}#{f3}_{f4}@{f5}_{f6}|{f7}_{f8}/G:{g1}_{g2}%{g3}_{g4}_{g5}/H:{h1}_{h2}"
    "/I:{i1}-{i2}@{i3}+{i4}&{i5}-{i6}|{i7}+{i8}/J:{j1}_{j2}/K:{k1}+{k2}-{k3}",
    "xx",
    ("k1", "k2", "k3"),
)
QUINPHONE = LabelFormat(
    "HTS_PY_QUINPHONE",
    _QUINPHONE + "/W:{in_word_fw}_{in_word_bw}/P:{in_phrase_fw}&{in_phrase_bw}/U:{phrase_fw}!{phrase_bw}",
    "%",
)
# For eSpeak, lexicons and letters. No two fields have the same marks on both sides, so a pattern finds only its own.
# It starts with a letter because hts_engine stops reading at a label whose first byte is not ASCII.
GENERAL = LabelFormat(
    "HTS_PY_GENERAL",
    "P:" + _QUINPHONE + "@{phone_fw}_{phone_bw}#{syl_part}"
    "/A:{prev_syl_stress}_{prev_syl_tone}_{prev_syl_phones}"
    "/B:{syl_stress}!{syl_tone}!{syl_phones}@{syl_in_word_fw}&{syl_in_word_bw}&{syl_in_phrase_fw}#{syl_in_phrase_bw}"
    "#{since_stress}${until_stress}|{syl_vowel}"
    "/C:{next_syl_stress};{next_syl_tone};{next_syl_phones}"
    "/D:{prev_word_class}_{prev_word_syls}"
    "/E:{word_class}~{word_rank}~{word_syls}${word_fw}${word_bw};{in_word_fw}|{in_word_bw}|{word_mark}"
    "/F:{next_word_class}_{next_word_syls}"
    "/H:{phrase_syls}&{phrase_words}!{phrase_fw}~{phrase_bw}#{phrase_mark}"
    "/S:{sentence_type}_{rise}"
    "/J:{total_syls}@{total_words}@{total_phrases}",
    "%",
    ("total_syls", "total_words", "total_phrases"),
)
FORMATS = {known.name: known for known in (ENGLISH, JAPANESE, QUINPHONE, GENERAL)}
ESCAPED_FORMATS = (QUINPHONE.name, GENERAL.name)  # those that take any phones, and write their punctuation as %XX

_FESTIVAL_PHRASE = re.compile(r"(/H:\w+=\w+)@")
_DEMO_PHRASE = re.compile(r"(/H:\w+=\w+)\^")
# Patterns on the two fields beside the one delimiter on which Festival and the HTS demo disagree.
_BESIDE_PHRASE_DELIMITER = re.compile(r"\*(?:=[\d?]+[@^]|[@^][\d?]+=|=x\^|@x=)\*")


def demo_spelling(context: str) -> str:
    """The HTS demo writes /H:9=8^1=1| ..."""
    return _FESTIVAL_PHRASE.sub(r"\1^", context)


def festival_spelling(context: str) -> str:
    """... where Festival writes /H:9=8@1=1|."""
    return _DEMO_PHRASE.sub(r"\1@", context)


def asks_festival_spelling(questions: Sequence[Question]) -> bool:
    """Whether an English voice's questions need Festival's spelling."""
    asked = [p for question in questions for p in question.patterns if _BESIDE_PHRASE_DELIMITER.fullmatch(p)]
    return any("@" in pattern for pattern in asked) and not any("^" in pattern for pattern in asked)


def in_both_spellings(question: Question) -> Question:
    """An English question that gives one answer for either spelling, in any engine."""
    patterns: list[str] = []
    for pattern in question.patterns:
        if _BESIDE_PHRASE_DELIMITER.fullmatch(pattern):
            # Without "/H:", *=?@* would also match a one-letter phone.
            patterns += ["*/H:" + re.sub("[@^]", mark, pattern) for mark in "^@"]
        elif pattern == "*=x@*":  # no phone two ahead, but also Festival's phrase field in a pause
            patterns.append("*=x@*/A:*")
        else:
            patterns.append(pattern)
    return Question(question.name, tuple(dict.fromkeys(patterns)))


def detect_format(context: str) -> LabelFormat | None:
    return next((known for known in FORMATS.values() if known.parse(demo_spelling(context))), None)


def quinphone_prefix(context: str) -> LabelFormat | None:
    """A format for foreign labels that at least begin with the usual five phones."""
    match = re.match(r"[^^]+\^[^-]+-[^+]+\+[^=]+=\w+(\W?)", context)
    return LabelFormat("UNKNOWN", _QUINPHONE + (match[1] and match[1] + "{rest}"), "x") if match else None


@dataclass(frozen=True)
class QuestionEnding:
    """How labels mark the last syllable of a question that should rise, and its parts."""

    syllable: Question
    vowel: Question
    before_vowel: Question


def question_ending(format_name: str) -> QuestionEnding | None:
    """None if the format does not mark questions."""
    if format_name == GENERAL.name:
        return QuestionEnding(
            Question("End-of-Question", ("*_1/J:*",)),
            Question("C-Nucleus", ("*#nucleus/A:*",)),
            Question("C-Onset", ("*#onset/A:*",)),
        )
    marks = {
        ENGLISH.name: ("*-1#*|H-H%/I:*", "aa ae ah ao aw ax axr ay eh el em en er ey ih ix iy ow oy uh uw"),
        JAPANESE.name: ("*+1/B:*/F:*#1_*", "a i u e o N"),
    }
    if format_name not in marks:
        return None
    pattern, vowels = marks[format_name][0], marks[format_name][1].split()
    before = [f"*+{vowel}=*" for vowel in vowels] + ["*@1_?/A:*"]  # the last: first in an English syllable
    return QuestionEnding(
        Question("End-of-Question", (pattern,)),
        Question("C-Nucleus", tuple(f"*-{vowel}+*" for vowel in vowels)),
        Question("C-Onset", tuple(before)),
    )
