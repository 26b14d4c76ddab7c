"""Deciding where a corpus's labels come from, and which front end its voice gets."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from hts_py.corpus.layouts import Listing, read_labels
from hts_py.corpus.tags import without_tags
from hts_py.errors import InputError
from hts_py.problems import first_messages
from hts_py.text.any_language.labels import unescape_phone
from hts_py.text.english.front_end import looks_english
from hts_py.text.english.phones import PHONES, is_arpabet
from hts_py.text.formats import ENGLISH, JAPANESE, QUINPHONE, detect_format
from hts_py.text.japanese.front_end import looks_japanese
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon
from hts_py.text.reader import Reader

_FORMAT_OF = {"en": ENGLISH.name, "ja": JAPANESE.name, "lexicon": QUINPHONE.name}
_ALIASES = {"en": "en", "eng": "en", "english": "en", "ja": "ja", "jp": "ja", "jpn": "ja", "japanese": "ja"}
_SAMPLE = 20


def _sample_labels(listing: Listing) -> list[Labels]:
    sample = []
    for entry in [entry for entry in listing.entries.values() if entry.label_file][:_SAMPLE]:
        with suppress(InputError):  # it is reported when the utterance is read
            sample.append(read_labels(entry, listing.encoding))
    return sample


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


def choose_reader(
    listing: Listing, *, language: str, use_labels: bool, lexicon: Lexicon, silences: tuple[str, ...]
) -> tuple[Reader, bool]:
    """The voice's reader, and whether to label from text.

    Full-context labels come first, then text that we can read, then bare phone labels.
    """
    language = _ALIASES.get(re.split("[-_]", language.lower())[0], language.lower())
    sample = _sample_labels(listing) if use_labels else []
    if 2 * sum(labels.has_context for labels in sample) > len(sample):
        return _with_usual_silences(_for_full_contexts(sample, language, lexicon, silences), sample), False
    texts = [without_tags(entry.text) for entry in listing.entries.values() if entry.text]
    found = _text_language(texts, language, lexicon)
    if texts and found != "none":
        silence = "pau" if "pau" in silences else silences[0]
        return Reader(found, _FORMAT_OF[found], silences, lexicon, silence, silence), True
    if use_labels and any(entry.label_file for entry in listing.entries.values()):
        return _with_usual_silences(
            Reader("lexicon" if lexicon else "none", QUINPHONE.name, silences, lexicon), sample
        ), False
    if texts:
        raise InputError(
            f"{listing.root}: its text is not in a language that we can read. Give a pronunciation lexicon with "
            "--set corpus.lexicon=FILE, or phone labels in lab/. If it is English, add --set corpus.language=en."
        )
    raise InputError(
        f"{listing.root}: has recordings but no text{' or labels' * use_labels}. "
        "Name the folder that holds both, or add etc/txt.done.data, metadata.csv, or a .txt file for each recording."
        + first_messages(listing.problems)
        + f"\n  The recordings have ids such as {next(iter(listing.entries), '')}."
    )
