"""Full-context labels for any language, from words with syllables, stress, tone and punctuation."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from hts_py.text.any_language.labels import escape_phone
from hts_py.text.formats import GENERAL
from hts_py.text.labels import Labels
from hts_py.text.words import FALLING_QUESTION, Syllable, Word

Fields = dict[str, object]

_MARK_NAMES = {"": "none", ",": "comma", ".": "stop", "!": "exclamation", "?": "yesno", FALLING_QUESTION: "question"}
_FAR = 16  # beyond this, a count stops mattering
_SHARED_WITH_NEIGHBOURS = ("syl_stress", "syl_tone", "syl_phones"), ("word_class", "word_syls")


def _place(name: str, index: int, count: int) -> Fields:
    return {f"{name}_fw": min(index + 1, _FAR), f"{name}_bw": min(count - index, _FAR)}


def _distance(syllables: Sequence[Syllable]) -> int:
    """The distance to the first stressed syllable; 0 if none is near."""
    return next((count for count, syllable in enumerate(syllables[:_FAR], 1) if syllable.stressed), 0)


def _syllable_fields(syllables: Sequence[Syllable], index: int) -> Fields:
    """The fields of one of a phrase's syllables."""
    syllable = syllables[index]
    vowel = GENERAL.missing if syllable.nucleus is None else escape_phone(syllable.phones[syllable.nucleus])
    return (
        _place("syl_in_phrase", index, len(syllables))
        | {
            "syl_stress": syllable.stressed + syllable.accented,  # 2 is primary
            "syl_tone": f"t{escape_phone(syllable.tone)}",  # a name, and not a number to compare
            "syl_phones": min(len(syllable.phones), _FAR),
            "syl_vowel": vowel,
            "since_stress": _distance(syllables[:index][::-1]),
            "until_stress": _distance(syllables[index + 1 :]),
        }
    )


def _phrase_rows(words: Sequence[Word], ranks: Mapping[str, int]) -> list[list[Fields]]:
    """For each word of a phrase, the fields of each of its syllables."""
    syllables = [syllable for word in words for syllable in word.syllables]
    phrase: Fields = {
        "phrase_syls": min(len(syllables), 2 * _FAR),
        "phrase_words": min(len(words), _FAR),
        "phrase_mark": _MARK_NAMES[words[-1].punctuation],
    }
    rows, done = [], 0
    for place, word in enumerate(words):
        count, rank = len(word.syllables), word.word_class != "content" and ranks.get(word.text.lower())
        fields = phrase | _place("word", place, len(words))
        fields |= {"word_class": word.word_class, "word_rank": rank or GENERAL.missing}
        fields |= {"word_syls": min(count, _FAR), "word_mark": _MARK_NAMES[word.punctuation]}
        rows.append(
            [fields | _place("syl_in_word", i, count) | _syllable_fields(syllables, done + i) for i in range(count)]
        )
        done += count
    return rows


def _beside(side: str, names: Sequence[str], row: Fields) -> Fields:
    return {f"{side}_{name}": row[name] for name in names}


def _word_rows(words: Sequence[Word], pauses: Sequence[bool], ranks: Mapping[str, int]) -> list[list[Fields]]:
    """For each word of an utterance, the fields of each of its syllables."""
    ends = [i + 1 for i, word in enumerate(words) if i == len(words) - 1 or pauses[i] or word.punctuation]
    rows: list[list[Fields]] = []
    for number, (start, end) in enumerate(pairwise([0, *ends])):
        place = _place("phrase", number, len(ends))
        rows += [[row | place for row in word_rows] for word_rows in _phrase_rows(words[start:end], ranks)]
    sentence = "stop"
    for word, word_rows in reversed(list(zip(words, rows, strict=True))):
        sentence = sentence if word.punctuation in ("", ",") else _MARK_NAMES[word.punctuation]
        rises = word.punctuation == "?" and not word.syllables[-1].tone  # a rise would make it another word
        for row in word_rows:
            row |= {"sentence_type": sentence, "rise": int(rises and row is word_rows[-1])}
    of_syllables, of_words = _SHARED_WITH_NEIGHBOURS
    for before, after in pairwise(row for word_rows in rows for row in word_rows):
        before |= _beside("next", of_syllables, after)
        after |= _beside("prev", of_syllables, before)
    for earlier, later in pairwise(rows):
        for row in earlier:
            row |= _beside("next", of_words, later[0])
        for row in later:
            row |= _beside("prev", of_words, earlier[0])
    return rows


def _part(syllable: Syllable, index: int) -> str:
    if syllable.nucleus is None or index < syllable.nucleus:
        return "onset"
    return "nucleus" if index == syllable.nucleus else "coda"


def full_context_labels(
    words: Sequence[Word], pauses: Sequence[bool], ranks: Mapping[str, int], *, edge: str, pause: str
) -> Labels:
    """A phrase ends at each pause and punctuation mark. `ranks` numbers the frequent words, in small letters."""
    rows = _word_rows(words, pauses, ranks)
    shared = [name for names in _SHARED_WITH_NEIGHBOURS for name in names]
    segments = [(edge, _beside("next", shared, rows[0][0]))]
    for number, (word, word_rows) in enumerate(zip(words, rows, strict=True)):
        done, count = 0, len(word.phones)
        for syllable, row in zip(word.syllables, word_rows, strict=True):
            for index, phone in enumerate(syllable.phones):
                places = _place("phone", index, len(syllable.phones)) | _place("in_word", done + index, count)
                segments.append((phone, row | places | {"syl_part": _part(syllable, index)}))
            done += len(syllable.phones)
        after = _beside("prev", shared, word_rows[-1]) | {"phrase_mark": word_rows[-1]["phrase_mark"]}
        if number == len(words) - 1:
            segments.append((edge, after))
        elif pauses[number]:
            segments.append((pause, after | _beside("next", shared, rows[number + 1][0])))
    totals: Fields = {
        "total_syls": sum(map(len, rows)),
        "total_words": len(words),
        "total_phrases": sum(word_rows[0]["word_fw"] == 1 for word_rows in rows),
    }
    names = [escape_phone(phone) for phone, _ in segments]
    return Labels(
        tuple(GENERAL.write(GENERAL.neighbours(names, i) | totals | row) for i, (_, row) in enumerate(segments))
    )
