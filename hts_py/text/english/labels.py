"""Standard HTS English full-context labels, from words with syllables, stress and phrase breaks."""

from collections.abc import Sequence
from typing import Any

from hts_py.text.formats import ENGLISH
from hts_py.text.labels import Labels
from hts_py.text.words import Word

VOWELS = frozenset({"aa", "ae", "ah", "ao", "aw", "ax", "ay", "eh", "er", "ey", "ih", "iy", "ow", "oy", "uh", "uw"})
_END_TONES = {"": "NONE", ",": "L-H%", ".": "L-L%", "?": "H-H%"}

Fields = dict[str, Any]


def _distance(flags: Sequence[bool]) -> int:
    return flags.index(True) + 1 if True in flags else 0


def _phrase_fields(words: Sequence[Word]) -> list[list[Fields]]:
    """For each word of a phrase, the fields of each of its syllables that depend on this phrase alone."""
    syllables = [syllable for word in words for syllable in word.syllables]
    stress, accent = [s.stressed for s in syllables], [s.accented for s in syllables]
    content = [word.word_class == "content" for word in words]
    rows: list[list[Fields]] = []
    i = 0
    for w, word in enumerate(words):
        rows.append([])
        for s, syllable in enumerate(word.syllables):
            # The counts are one too high and skip the phrase's first syllable, as in every HTS English voice.
            rows[-1].append({
                "syl_stress": int(syllable.stressed), "syl_accent": int(syllable.accented),
                "syl_phones": len(syllable.phones),
                "syl_in_word_fw": s + 1, "syl_in_word_bw": len(word.syllables) - s,
                "syl_in_phrase_fw": i + 1, "syl_in_phrase_bw": len(syllables) - i,
                "stresses_before": 1 + sum(stress[1:i]), "stresses_after": 1 + sum(stress[i + 1 :]),
                "accents_before": 1 + sum(accent[1:i]), "accents_after": 1 + sum(accent[i + 1 :]),
                "since_stress": _distance(stress[:i][::-1]), "until_stress": _distance(stress[i + 1 :]),
                "since_accent": _distance(accent[:i][::-1]), "until_accent": _distance(accent[i + 1 :]),
                "syl_vowel": next((phone for phone in syllable.phones if phone in VOWELS), "novowel"),
                "word_class": word.word_class, "word_syls": len(word.syllables),
                "word_fw": w + 1, "word_bw": len(words) - w,
                "content_before": 1 + sum(content[:w]), "content_after": sum(content[w + 1 :]),
                "since_content": _distance(content[:w][::-1]), "until_content": _distance(content[w + 1 :]),
                "phrase_syls": len(syllables), "phrase_words": len(words),
                "end_tone": _END_TONES[words[-1].punctuation],
            })  # fmt: skip
            i += 1
    return rows


_SHARED_WITH_NEIGHBOURS = {
    "syl": ("syl_stress", "syl_accent", "syl_phones"),
    "word": ("word_class", "word_syls"),
    "phrase": ("phrase_syls", "phrase_words"),
}


def _neighbours(level: str, units: Sequence[Fields], before: int, after: int) -> Fields:
    return {
        f"{side}_{name}": units[index][name] if 0 <= index < len(units) else 0
        for side, index in (("prev", before), ("next", after))
        for name in _SHARED_WITH_NEIGHBOURS[level]
    }


def english_labels(words: Sequence[Word], pauses: Sequence[bool], *, edge: str = "pau", pause: str = "pau") -> Labels:
    """A phrase ends at each pause and each punctuation mark. `edge` and `pause` name the silences."""
    ends = [w + 1 for w, word in enumerate(words) if w == len(words) - 1 or pauses[w] or word.punctuation]
    phrases = [_phrase_fields(words[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
    by_word = [rows for phrase in phrases for rows in phrase]
    phrase_of_word = [p for p, phrase in enumerate(phrases) for _ in phrase]
    units = {
        "syl": [row for rows in by_word for row in rows],
        "word": [rows[0] for rows in by_word],
        "phrase": [phrase[0][0] for phrase in phrases],
    }
    totals = {"total_syls": len(units["syl"]), "total_words": len(words), "total_phrases": len(phrases)}

    def silence(name: str, *following: int) -> tuple[str, Fields]:
        fields: Fields = {"phrase_fw": 1, "phrase_bw": len(phrases), "end_tone": 0}
        for level, index in zip(units, following, strict=True):
            fields |= _neighbours(level, units[level], index - 1, index)
        return name, fields

    segments = [silence(edge, 0, 0, 0)]
    s = 0
    for w, (word, rows, p) in enumerate(zip(words, by_word, phrase_of_word, strict=True)):
        for syllable, row in zip(word.syllables, rows, strict=True):
            fields = row | {"phrase_fw": p + 1, "phrase_bw": len(phrases) - p}
            for level, index in zip(units, (s, w, p), strict=True):
                fields |= _neighbours(level, units[level], index - 1, index + 1)
            for i, phone in enumerate(syllable.phones):
                segments.append((phone, fields | {"phone_fw": i + 1, "phone_bw": len(syllable.phones) - i}))
            s += 1
        if w == len(words) - 1 or pauses[w]:
            segments.append(silence(edge if w == len(words) - 1 else pause, s, w + 1, p + 1))
    phones = [phone for phone, _ in segments]
    return Labels(tuple(ENGLISH.write(ENGLISH.neighbours(phones, i) | totals | s[1]) for i, s in enumerate(segments)))
