"""What the config asks of a corpus's front end, and what `auto` chooses for languages that have none of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from hts_py.sequences import sample
from hts_py.text.any_language.scripts import cleaned, is_unspaced
from hts_py.text.espeak.engine import known_languages
from hts_py.text.espeak.front_end import unknown_language
from hts_py.text.ipa.notations import fits_ipa
from hts_py.text.languages import closest_code, is_language, is_mandarin
from hts_py.text.lexicon import Lexicon
from hts_py.text.lexicon.entries import Entries
from hts_py.text.normaliser.table import TableRow

_FEWEST_ENTRIES = 100  # for a lexicon that lacks most of the text to be the front end


@dataclass(frozen=True)
class TextSettings:
    """The settings of the config's `corpus` that choose a front end, with the lexicon read."""

    language: str = "auto"
    front_end: str = "auto"
    use_labels: bool = True
    silences: tuple[str, ...] = ("pau",)
    digraphs: Sequence[str] = ()
    lexicon: Lexicon = field(default_factory=dict)
    has_quinphone_questions: bool = False
    letter_marks: Sequence[str] | None = None
    table_rows: Sequence[TableRow] = ()
    table_file: str = ""


def _coverage(texts: Sequence[str], lexicon: Lexicon) -> float:
    """The share of the text's letters that are in words of the lexicon."""
    entries = Entries(lexicon)
    pieces = [
        piece
        for text in sample(texts, 300)
        for token in cleaned(text).split()
        for piece in (entries.unspaced_pieces(token) if is_unspaced(token) else entries.pieces(token))
    ]
    return sum(len(text) for text, phones in pieces if phones) / max(sum(len(text) for text, _ in pieces), 1)


def best_front_end(code: str, texts: Sequence[str], settings: TextSettings) -> str:
    """`code` is empty if the language is not known. It is supposed that any extra can be installed."""
    lexicon, in_espeak = settings.lexicon, closest_code(code, known_languages())
    if lexicon:
        # A lexicon that lacks most of the text holds corrections, unless there is enough to learn the rest from.
        corrects_espeak = in_espeak and all(fits_ipa(symbol) for phones in lexicon.values() for symbol in phones)
        if _coverage(texts, lexicon) >= 0.5 or (len(lexicon) >= _FEWEST_ENTRIES and not corrects_espeak):
            return "quinphone" if settings.has_quinphone_questions else "lexicon"
    if not (in_espeak or is_language(code)):
        raise unknown_language(code, texts)
    return "mandarin" if is_mandarin(code) else "espeak" if in_espeak else "letters"
