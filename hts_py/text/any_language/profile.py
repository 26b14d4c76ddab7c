"""What a voice knows of its language, beyond its lexicon."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from hts_py.text.lexicon.guessing.rules import Rules
from hts_py.text.normaliser.table import Table
from hts_py.text.words import LEADING, TRAILING, Word

_MOST_FREQUENT = 50  # words
_FEWEST_USES, _LEAST_SHARE = 4, 0.002
_SHORT_SYLLABLES, _SHORT_PHONES = 2, 5


@dataclass(frozen=True)
class Profile:
    code: str = ""  # of the language, in small letters; for eSpeak NG, the code of its voice
    version: str = ""  # of eSpeak NG
    notation: str = ""  # of the phones, from `ipa.notations`; empty for letters
    scripts: tuple[str, ...] = ()  # those of its corpus; empty for any
    digraphs: tuple[str, ...] = ()
    rules: Rules | None = None  # letter-to-sound, for words that the lexicon lacks
    heard: tuple[str, ...] = ()  # the phones of its training, the commonest first; empty before training
    frequent: dict[str, str] = field(default_factory=dict)  # the class of each frequent short word, the commonest first
    letter_marks: tuple[str, ...] = ()  # such as an apostrophe that is a sound
    table: Table | None = None  # None in a voice that was trained before there was a normaliser
    any_phone: bool = False  # whether the voice can say phones that it has not heard, as a network on IPA features can

    def trained_on(self, utterances: Sequence[Sequence[Word]]) -> "Profile":
        phones = Counter(phone for words in utterances for word in words for phone in word.phones)
        heard = tuple(phone for phone, _ in phones.most_common())
        return replace(self, heard=heard, frequent=_frequent_words(utterances))


def _frequent_words(utterances: Sequence[Sequence[Word]]) -> dict[str, str]:
    """Articles and prepositions lean on the word after them, and postpositions and particles on the word before.

    A word that starts no phrases, though chance would have it start several, may be of either kind: German's "des" is
    an article. It is taken to trail if it ends phrases, or if most frequent words of the language start none.
    """
    uses, starts, ends = Counter[str](), Counter[str](), Counter[str]()
    total = phrases = 0
    for words in utterances:
        for index, word in enumerate(words):
            is_first = not index or bool(words[index - 1].punctuation)
            total, phrases = total + 1, phrases + is_first
            if len(word.syllables) <= _SHORT_SYLLABLES and len(word.phones) <= _SHORT_PHONES and not word.part:
                uses[word.text.lower()] += 1
                starts[word.text.lower()] += is_first
                ends[word.text.lower()] += bool(word.punctuation) or index == len(words) - 1
    by_chance = {
        text: count * phrases / total
        for text, count in uses.most_common(_MOST_FREQUENT)
        if count >= max(_FEWEST_USES, _LEAST_SHARE * total)
    }
    inner = [text for text, chance in by_chance.items() if starts[text] <= 0.1 * chance]
    mostly_inner = 2 * sum(by_chance[text] for text in inner) >= sum(by_chance.values())
    trailing = {text for text in inner if mostly_inner or ends[text] >= by_chance[text]}
    return {text: TRAILING if text in trailing else LEADING for text in by_chance}
