"""Deciding where a corpus's labels come from, and which front end its voice gets."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from hts_py.corpus.language.fitness import Fitness
from hts_py.corpus.language.front_ends import TextSettings, best_front_end
from hts_py.corpus.layouts import Listing, read_labels
from hts_py.corpus.tags import without_tags
from hts_py.errors import InputError, located
from hts_py.extras import how_to_install
from hts_py.problems import Problem, first_messages
from hts_py.text.any_language.labels import unescape_phone
from hts_py.text.english.front_end import looks_english
from hts_py.text.english.phones import PHONES, is_arpabet
from hts_py.text.espeak.engine import INSTALL, engines
from hts_py.text.formats import ENGLISH, GENERAL, QUINPHONE, detect_format
from hts_py.text.front_end import DOUBTFUL_FRONT_END, TrainingText, front_end_class
from hts_py.text.japanese.front_end import looks_japanese
from hts_py.text.labels import Labels
from hts_py.text.languages import is_mandarin, language_code, language_name, without_region
from hts_py.text.lexicon import Lexicon, unmarked
from hts_py.text.mandarin import pinyin
from hts_py.text.reader import STANDARD_FRONT_ENDS, Reader

_FRONT_END_OF = {language: name for name, language in STANDARD_FRONT_ENDS.values()}
_SAMPLE = 20
_BAD_SHARE = 0.1  # of the words have no vowel, if the letters are to be tried
_BETTER = 3  # how many times fewer words with no vowel the letters must give, to be taken for the better


def _sample_labels(listing: Listing) -> list[Labels]:
    sample = []
    for entry in [entry for entry in listing.entries.values() if entry.label_file][:_SAMPLE]:
        with suppress(InputError):  # it is reported when the utterance is read
            sample.append(read_labels(entry, listing.encoding))
    return sample


def _has_contexts(sample: list[Labels]) -> bool:
    return 2 * sum(labels.has_context for labels in sample) > len(sample)


def _guessed_language(texts: Sequence[str], lexicon: Lexicon) -> str:
    """English or Japanese, if the text looks so and the lexicon suits that front end; otherwise empty."""
    if looks_japanese("".join(texts)) and not lexicon:
        return "ja"
    # A few other phones are typing errors, which the English front end then names.
    fitting = sum(all(map(is_arpabet, phones)) for phones in unmarked(lexicon).values())
    return "en" if len(lexicon) - fitting <= max(0.1 * len(lexicon), 1) and looks_english(texts) else ""


def _with_usual_silences(reader: Reader, sample: list[Labels]) -> Reader:
    def commonest(phones: list[str], otherwise: str) -> str:
        counts = Counter(name for name in map(unescape_phone, phones) if name in reader.silences)
        return counts.most_common(1)[0][0] if counts else otherwise

    edge = commonest([labels.phones[0] for labels in sample], reader.edge)
    return replace(reader, edge=edge, pause=commonest([p for labels in sample for p in labels.phones[1:-1]], edge))


def _wanted_language(settings: TextSettings) -> str:
    """A code, or auto, or none."""
    code = language_code(settings.language)
    if settings.front_end == "auto":
        return code
    only = front_end_class(settings.front_end).only_language
    code = only if only == "cmn" and is_mandarin(code) else code
    if code == "none" or (only and without_region(code) not in ("auto", only)):
        raise InputError(
            f"corpus.front_end is {settings.front_end}, but corpus.language is {settings.language}. Set one to auto."
        )
    return only or code


def may_use_espeak(language: str, front_end: str) -> bool:
    """As far as the config tells, without the corpus."""
    is_other = without_region(language_code(language)) not in ("auto", "none", *_FRONT_END_OF)
    return front_end == "espeak" or (front_end == "auto" and is_other)


@dataclass(frozen=True)
class LabelSource:
    """Where a corpus's labels are to come from."""

    front_end: str  # that reads its text; empty to use its label files
    language: str
    texts: list[str]
    sample: list[Labels]


def _text_front_end(settings: TextSettings, texts: list[str], has_labels: bool) -> tuple[str, str]:
    """The front end for the text and the language's code, or nothing if phone labels are to be used."""
    code = _wanted_language(settings)
    if code == "auto":
        # The lexicon of a front end that the user named says nothing of whether ours would suit.
        code = _guessed_language(texts, settings.lexicon if settings.front_end == "auto" else {})
    if settings.front_end != "auto":
        return settings.front_end, code
    if (language := without_region(code)) in _FRONT_END_OF:
        return _FRONT_END_OF[language], language
    if has_labels and (code == "none" or not settings.lexicon):
        return "", ""
    if code == "none":
        raise InputError("corpus.language is none, so the text is not read, but no labels are in use. Set it to auto.")
    return best_front_end(code, texts, settings), code


def choose_source(listing: Listing, settings: TextSettings) -> LabelSource:
    """A front end that the config names comes first; then full-context labels, text, and bare phone labels.

    Phone labels do come before eSpeak and letters, because they hold what the speaker really said.
    """
    sample = _sample_labels(listing) if settings.use_labels else []
    texts = [without_tags(entry.text) for entry in listing.entries.values() if entry.text]
    has_labels = settings.use_labels and any(entry.label_file for entry in listing.entries.values())
    needs_text = settings.front_end not in ("auto", *_FRONT_END_OF.values())  # others' labels come from no other tool
    if not texts and (needs_text or not has_labels):
        lacking = "text or labels" if settings.use_labels and not has_labels else "text"
        raise InputError(
            f"{listing.root}: has recordings but no {lacking}. Name the folder that holds both, or add "
            f"etc/txt.done.data, metadata.csv, or a .txt file for each recording.{first_messages(listing.problems)}"
            f"\n  The recordings have ids such as {next(iter(listing.entries), '')}."
        )
    if _has_contexts(sample) and GENERAL.parse(sample[0].contexts[0]):
        # A voice cannot be made to read from these, since they do not say which front end wrote them.
        use_text = settings.lexicon or settings.language not in ("auto", "none") or settings.front_end != "auto"
        has_labels, sample = (False, []) if texts and use_text else (True, sample)
    if not texts or (_has_contexts(sample) and not needs_text):
        return LabelSource("", "", texts, sample)
    with located(listing.root):
        return LabelSource(*_text_front_end(settings, texts, has_labels), texts, sample)


def _for_labels(sample: list[Labels], settings: TextSettings) -> Reader:
    """It has the front end that writes such labels, if there is one and the config names no other language."""
    name, wanted = QUINPHONE.name, "auto"
    if _has_contexts(sample):
        found = Counter(detect_format(labels.contexts[0]) for labels in sample).most_common(1)[0][0]
        name, wanted = found.name if found else "UNKNOWN", without_region(_wanted_language(settings))
    reader = Reader.for_format(name, settings.silences)
    if name == QUINPHONE.name and settings.lexicon:
        reader = replace(reader, front_end_name="quinphone")
    if name in (ENGLISH.name, QUINPHONE.name):  # the lexicon of Japanese labels is an aligner's
        reader = reader.with_words(unmarked(settings.lexicon))
    # Other languages borrow the English label format.
    phones = [phone for labels in sample for phone in labels.phones if phone not in settings.silences]
    is_foreign = name == ENGLISH.name and sum(phone in PHONES for phone in phones) < 0.9 * len(phones)
    return reader.labels_only() if is_foreign or wanted not in ("auto", reader.language) else reader


def _at_hand(source: LabelSource, settings: TextSettings) -> tuple[str, list[Problem]]:
    """The front end that `auto` chose, or the next best if its extra is missing, with what to tell the user."""
    name, language, messages = source.front_end, language_name(source.language), []
    if name == "letters":
        messages.append(f"eSpeak NG lacks {language}, so it is read by its letters.")
    if name == "mandarin" and not pinyin.is_installed() and next(engines(), None):
        name = "espeak"
        messages.append(f"eSpeak NG cannot read some common characters. The extra zh can. {how_to_install('zh')}")
    # A lexicon that corrects eSpeak NG is in IPA, which would mean nothing to letters.
    if name == "espeak" and not settings.lexicon and not next(engines(), None):
        name = "letters"
        messages.append(f"The text is read by its letters. eSpeak NG would read {language} better. {INSTALL}")
    return name, [Problem(DOUBTFUL_FRONT_END, message) for message in messages]


def _set_up(name: str, source: LabelSource, settings: TextSettings) -> tuple[Reader, list[Problem]]:
    kind = front_end_class(name)
    corpus = TrainingText(source.language, source.texts, settings.lexicon, settings.digraphs, settings.letter_marks)
    profile = kind.set_up(corpus)
    pause = "pau" if "pau" in settings.silences else settings.silences[0]
    edge = kind.usual_edge if kind.usual_edge in settings.silences else pause
    silences = tuple(phone for phone in settings.silences if phone == pause or phone not in profile.digraphs)  # as "sp"
    reader = Reader(name, kind.label_format, silences, corpus.lexicon, edge, pause, profile=profile)
    if settings.digraphs and not kind.uses_digraphs:
        corpus.notes.append(Problem("unused setting", f"corpus.digraphs is for letters, and the front end is {name}."))
    if settings.letter_marks and not kind.uses_letter_marks:
        message = f"corpus.letter_marks is for letters and lexicon, and the front end is {name}."
        corpus.notes.append(Problem("unused setting", message))
    return reader.with_rows(settings.table_rows, settings.table_file) if settings.table_rows else reader, corpus.notes


def _fitness(reader: Reader, texts: Sequence[str]) -> Fitness:
    try:
        return Fitness.of(reader.front_end, texts)
    except InputError:  # a fault of the lexicon, which the caller reports with its file
        return Fitness([])


def _with_fitting_front_end(
    reader: Reader, notes: list[Problem], source: LabelSource, settings: TextSettings
) -> tuple[Reader, list[Problem]]:
    """If eSpeak NG reads this text badly, says so. `auto` then takes the letters, if they do much better."""
    fitness = _fitness(reader, source.texts)
    if not (signs := fitness.signs()):
        return reader, notes
    fault = f"eSpeak NG's {language_name(reader.language)} {' and '.join(signs)}."
    if fitness.vowelless >= _BAD_SHARE and settings.front_end == "auto" and not settings.lexicon:
        letters, its_notes = _set_up("letters", source, settings)
        theirs = _fitness(letters, source.texts)
        if theirs.words and _BETTER * theirs.vowelless < fitness.vowelless:
            return letters, [Problem(DOUBTFUL_FRONT_END, f"{fault} So the text is read by its letters."), *its_notes]
    remedy = "Write the vowel marks if its script has them, give a lexicon, or try --set corpus.front_end=letters."
    remedy = remedy if fitness.loses_vowels else "Check corpus.language, or add those words to a lexicon."
    return reader, [*notes, Problem(DOUBTFUL_FRONT_END, f"{fault} {remedy}")]


def choose_reader(listing: Listing, settings: TextSettings) -> tuple[Reader, bool, list[Problem]]:
    """The voice's reader, whether to label from text, and what to tell the user of the choice."""
    source = choose_source(listing, settings)
    if not source.front_end:
        return _with_usual_silences(_for_labels(source.sample, settings), source.sample), False, []
    name, warnings = _at_hand(source, settings) if settings.front_end == "auto" else (source.front_end, [])
    reader, notes = _set_up(name, source, settings)
    if name == "espeak":
        reader, notes = _with_fitting_front_end(reader, notes, source, settings)
    return reader, True, warnings + notes
