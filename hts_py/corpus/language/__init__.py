"""Deciding where a corpus's labels come from, and which front end its voice gets."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from hts_py.corpus.language.codes import language_code
from hts_py.corpus.language.front_ends import DOUBTFUL_FRONT_END, Wishes, best_front_end, set_up
from hts_py.corpus.layouts import Listing, read_labels
from hts_py.corpus.tags import without_tags
from hts_py.errors import InputError
from hts_py.problems import Problem, first_messages
from hts_py.text.any_language.labels import unescape_phone
from hts_py.text.english.front_end import looks_english
from hts_py.text.english.phones import PHONES, is_arpabet
from hts_py.text.formats import ENGLISH, GENERAL, JAPANESE, QUINPHONE, detect_format
from hts_py.text.japanese.front_end import looks_japanese
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon, unmarked
from hts_py.text.reader import GENERAL_FRONT_ENDS, Reader

_FORMAT_OF = {"en": ENGLISH.name, "ja": JAPANESE.name, "lexicon": QUINPHONE.name}
_ALIASES = {"en": "en", "eng": "en", "english": "en", "ja": "ja", "jp": "ja", "jpn": "ja", "japanese": "ja"}
_OWN_FRONT_ENDS = {"english": "en", "japanese": "ja"}
_SAMPLE = 20


def _sample_labels(listing: Listing) -> list[Labels]:
    sample = []
    for entry in [entry for entry in listing.entries.values() if entry.label_file][:_SAMPLE]:
        with suppress(InputError):  # it is reported when the utterance is read
            sample.append(read_labels(entry, listing.encoding))
    return sample


def _has_contexts(sample: list[Labels]) -> bool:
    return 2 * sum(labels.has_context for labels in sample) > len(sample)


def _text_language(texts: Sequence[str], wanted: str, lexicon: Lexicon) -> str:
    if wanted in ("en", "ja", "none"):
        return wanted
    if wanted == "auto" and texts:
        if looks_japanese("".join(texts)) and not lexicon:
            return "ja"
        # A few other phones are typing errors, which the English front end then names.
        fitting = sum(all(map(is_arpabet, phones)) for phones in lexicon.values())
        if len(lexicon) - fitting <= max(0.1 * len(lexicon), 1) and looks_english(texts):
            return "en"
    return "lexicon" if lexicon else "none"


def _for_full_contexts(sample: list[Labels], wanted: str, lexicon: Lexicon, silences: tuple[str, ...]) -> Reader:
    found = Counter(detect_format(labels.contexts[0]) for labels in sample).most_common(1)[0][0]
    name = found.name if found else "UNKNOWN"
    language = next((language for language, known in _FORMAT_OF.items() if known == name), "none")
    phones = [phone for labels in sample for phone in labels.phones if phone not in silences]
    # Other languages borrow the English label format.
    foreign = language == "en" and sum(phone in PHONES for phone in phones) < 0.9 * len(phones)
    if foreign or wanted not in ("auto", language) or (language == "lexicon" and not lexicon):
        language = "none"
    return Reader(language, name, silences, lexicon if language != "none" else {})


def _with_usual_silences(reader: Reader, sample: list[Labels]) -> Reader:
    def commonest(phones: list[str], otherwise: str) -> str:
        counts = Counter(name for name in map(unescape_phone, phones) if name in reader.silences)
        return counts.most_common(1)[0][0] if counts else otherwise

    edge = commonest([labels.phones[0] for labels in sample], reader.edge)
    return replace(reader, edge=edge, pause=commonest([p for labels in sample for p in labels.phones[1:-1]], edge))


def _language(wishes: Wishes) -> str:
    """One of en, ja, auto and none, or whatever else was typed, in small letters."""
    language = _ALIASES.get(re.split("[-_]", wishes.language.lower())[0], wishes.language.lower())
    own = _OWN_FRONT_ENDS.get(wishes.front_end)
    if (own and language not in ("auto", own)) or (language == "none" and wishes.front_end != "auto"):
        raise InputError(
            f"corpus.front_end is {wishes.front_end}, but corpus.language is {wishes.language}. Set one to auto."
        )
    return own or language


def may_use_espeak(language: str, front_end: str) -> bool:
    """As far as the config tells, without the corpus."""
    is_other = _language(Wishes(language)) not in ("auto", "none", "en", "ja")
    return front_end == "espeak" or (front_end == "auto" and is_other)


@dataclass(frozen=True)
class Source:
    """Where a corpus's labels are to come from."""

    front_end: str  # that reads its text, as in `Reader.language`; empty to use its label files
    code: str
    texts: list[str]
    sample: list[Labels]


def _text_front_end(wishes: Wishes, texts: list[str], has_labels: bool) -> tuple[str, str]:
    """The front end for the text and the language's code, or nothing if phone labels are to be used."""
    language, lexicon = _language(wishes), unmarked(wishes.lexicon)
    found = _text_language(texts, language, lexicon if wishes.front_end != "espeak" else {})
    if wishes.front_end in ("auto", *_OWN_FRONT_ENDS):
        if found in ("en", "ja"):
            return found, found
        if has_labels and found == "none":
            return "", ""
        if language == "none":
            raise InputError(
                "corpus.language is none, so the text is not read, but no labels are in use. Set it to auto."
            )
    code = language_code(wishes.language) if wishes.language != "auto" else found * (found in ("en", "ja"))
    return best_front_end(code, texts, wishes), code


def choose_source(listing: Listing, wishes: Wishes) -> Source:
    """A front end that the config names comes first; then full-context labels, text, and bare phone labels.

    Phone labels do come before eSpeak and letters, because they hold what the speaker really said.
    """
    sample = _sample_labels(listing) if wishes.use_labels else []
    texts = [without_tags(entry.text) for entry in listing.entries.values() if entry.text]
    has_labels = wishes.use_labels and any(entry.label_file for entry in listing.entries.values())
    if not texts and (not has_labels or wishes.front_end in GENERAL_FRONT_ENDS):
        raise InputError(
            f"{listing.root}: has recordings but no text{' or labels' * (wishes.use_labels and not has_labels)}. "
            "Name the folder that holds both, or add etc/txt.done.data, metadata.csv, or a .txt file for each "
            "recording."
            + first_messages(listing.problems)
            + f"\n  The recordings have ids such as {next(iter(listing.entries), '')}."
        )
    if _has_contexts(sample) and GENERAL.parse(sample[0].contexts[0]):
        # A voice cannot be made to read from these, since they do not say which front end wrote them.
        use_text = wishes.lexicon or wishes.language not in ("auto", "none") or wishes.front_end != "auto"
        has_labels, sample = (False, []) if texts and use_text else (True, sample)
    if not texts or (_has_contexts(sample) and wishes.front_end not in GENERAL_FRONT_ENDS):
        return Source("", "", texts, sample)
    try:
        return Source(*_text_front_end(wishes, texts, has_labels), texts, sample)
    except InputError as error:
        raise InputError(f"{listing.root}: {error}") from None


def _for_labels(sample: list[Labels], wishes: Wishes) -> Reader:
    lexicon, silences = unmarked(wishes.lexicon), wishes.silences
    if _has_contexts(sample):
        return _with_usual_silences(_for_full_contexts(sample, _language(wishes), lexicon, silences), sample)
    return _with_usual_silences(Reader("lexicon" if lexicon else "none", QUINPHONE.name, silences, lexicon), sample)


def _for_japanese(reader: Reader) -> tuple[Reader, list[Problem]]:
    """A corpus may come with an aligner's lexicon, which is of no use here and no reason to stop."""
    reader = replace(reader, edge="sil" if "sil" in reader.silences else reader.edge)
    _ = reader.front_end
    try:
        _ = (with_words := reader.with_words(reader.lexicon)).front_end
    except InputError as error:
        return reader, [Problem(DOUBTFUL_FRONT_END, f"The lexicon is not used: {error}")]
    return with_words, []


def choose_reader(listing: Listing, wishes: Wishes) -> tuple[Reader, bool, list[Problem]]:
    """The voice's reader, whether to label from text, and what to tell the user of the choice."""
    source = choose_source(listing, wishes)
    if not source.front_end:
        return _for_labels(source.sample, wishes), False, []
    name, silences = source.front_end, wishes.silences
    silence = "pau" if "pau" in silences else silences[0]
    notes: list[Problem] = []
    if name in ("en", "ja") or (name == "lexicon" and wishes.has_quinphone_questions):
        reader = Reader(name, _FORMAT_OF[name], silences, unmarked(wishes.lexicon), silence, silence)
        reader, notes = _for_japanese(reader) if name == "ja" else (reader, [])
    else:
        name, profile, notes = set_up(name, source.code, source.texts, wishes)
        silences = tuple(own for own in silences if own == silence or own not in profile.digraphs)  # such as "sp"
        reader = Reader(name, GENERAL.name, silences, wishes.lexicon, silence, silence, profile=profile)
    if wishes.digraphs and name != "letters":
        notes.append(Problem("unused setting", f"corpus.digraphs is for letters, and the front end is {name}."))
    return reader, True, notes
