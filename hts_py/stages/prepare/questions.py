"""The phone set and the question files that go with a corpus."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hts_py.config import shipped
from hts_py.config.schema import Corpus
from hts_py.config.shipped import find_file
from hts_py.config.yaml_files import read_yaml
from hts_py.corpus.layouts import Listing
from hts_py.corpus.utterances import Utterance
from hts_py.engine.parallel import ParallelMap
from hts_py.errors import InputError
from hts_py.files import read_text
from hts_py.problems import Problem, some
from hts_py.sequences import grouped, sample
from hts_py.text.any_language.labels import escape_phone, unescape_phone
from hts_py.text.formats import ENGLISH, ESCAPED_FORMATS, FORMATS, in_both_spellings, quinphone_prefix
from hts_py.text.labels import centre_phone, with_centre_phone
from hts_py.text.matching import Matcher, never_matched
from hts_py.text.questions import Question, parse_questions
from hts_py.text.reader import Reader

_MOST_UNASKED = 0.1  # of the spoken phones in the labels
_PROBES = 20  # labels of each phone
_NO_PHONE = "\1" * 12  # no pattern names it, not even with a few question marks
_REMEDY = "Supply the right file, or add --set corpus.questions=generate."


def _read_phone_set(path: Path) -> dict[str, list[str]]:
    classes = read_yaml(path)[0].get("classes")
    if not isinstance(classes, dict) or not all(
        isinstance(phones, list | str) and phones for phones in classes.values()
    ):
        raise InputError(f"{path}: is not a phone set. Under `classes:`, write lines such as `nasal: m n ng`.")
    return {
        str(name): phones.split() if isinstance(phones, str) else [*map(str, phones)]
        for name, phones in classes.items()
    }


def phone_classes(corpus: Corpus, reader: Reader, utterances: Sequence[Utterance]) -> dict[str, list[str]]:
    if corpus.phone_set == "learn":
        return {}
    if corpus.phone_set:
        classes = _read_phone_set(find_file(corpus.phone_set, shipped.phone_sets(), "phone set"))
        spell = escape_phone if reader.label_format in ESCAPED_FORMATS else str
        return {name: [*map(spell, phones)] for name, phones in classes.items()}
    if reader.is_general and (classes := reader.general_front_end.phone_classes()):
        return {name: [*map(escape_phone, phones)] for name, phones in classes.items()}
    phones = {phone for utterance in utterances for phone in utterance.labels.phones} - set(reader.silent_phones)
    for path in shipped.phone_sets().values():
        classes = _read_phone_set(path)
        known = {phone for members in classes.values() for phone in members}
        # Letters mean other sounds in other languages, so bare phones must fill most of a set to be taken for it.
        if len(phones & known) >= 0.9 * len(phones) and (
            reader.front_end_name == path.stem or len(phones) > 0.75 * len(known)
        ):
            return classes
    return {}


def question_files(corpus: Corpus, listing: Listing) -> tuple[list[Path], list[Path]]:
    """Files of questions about phones, and about whole utterances, which the HTS demo names *_utt_*."""
    if corpus.questions:
        return ([] if corpus.questions == "generate" else [Path(corpus.questions)]), []
    about_utterances = [path for path in listing.question_files if "_utt" in path.stem]
    return [path for path in listing.question_files if path not in about_utterances], about_utterances


def has_quinphone_questions(corpus: Corpus, listing: Listing) -> bool:
    """Whether there are questions, and none on the fields that only the general format has."""
    texts = [read_text(path, encoding=corpus.encoding) for path in question_files(corpus, listing)[0]]
    return bool(texts) and not any(field in text for text in texts for field in ("*P:", "/A:", "/B:", "/S:"))


def read_questions(paths: Sequence[Path], corpus: Corpus, reader: Reader, contexts: Sequence[str]) -> list[Question]:
    questions = [
        q for p in paths for q in parse_questions(read_text(p, encoding=corpus.encoding), str(p), contexts=contexts)
    ]
    return [*map(in_both_spellings, questions)] if reader.label_format == ENGLISH.name else questions


def _phones_not_asked_about(matcher: Matcher, contexts: Sequence[str]) -> list[str]:
    """The phones that get the same answers as a phone that does not exist, so that trees cannot tell them apart."""
    unasked = []
    for phone, with_phone in grouped(contexts, centre_phone).items():
        real = sample(with_phone, _PROBES)
        if np.array_equal(matcher(real), matcher([with_centre_phone(context, _NO_PHONE) for context in real])):
            unasked.append(phone)
    return sorted(unasked)


def _check_phones(matcher: Matcher, path: Path, reader: Reader, contexts: Sequence[str]) -> list[Problem]:
    spoken = [context for context in contexts if centre_phone(context) not in reader.silent_phones]
    unasked = _phones_not_asked_about(matcher, spoken)
    if len(unasked) < 2:  # one alone is told from the rest by its answering no to everything
        return []
    share = sum(centre_phone(context) in unasked for context in spoken) / len(spoken)
    finding = (
        f"{path}: none of its questions asks about {some([*map(unescape_phone, unasked)])}, which are {share:.0%} of "
        "the phones in the labels, so the voice could not tell them apart."
    )
    if share > _MOST_UNASKED:
        raise InputError(f"{finding} It is for another language or phone set, or is incomplete. {_REMEDY}")
    return [Problem("phones without questions", f"{finding} Add questions for them.")]


def check_questions(
    questions: list[Question], paths: Sequence[Path], reader: Reader, contexts: list[str], parallel: ParallelMap
) -> list[Problem]:
    """Refuse questions that are not about these labels, and list those that are never true."""
    if not contexts:
        return []
    if not questions:
        if reader.label_format not in FORMATS and not quinphone_prefix(contexts[0]):
            raise InputError(
                f"labels such as {contexts[0][:40]!r} are in an unknown format. Add their .hed question file."
            )
        return []
    patterns = [question.patterns for question in questions]
    unmatched = [questions[number].name for number in never_matched(patterns, contexts, parallel)]
    if len(unmatched) > 0.95 * len(questions):
        raise InputError(
            f"{paths[0]}: hardly any of its questions match labels such as {contexts[0][:40]!r}, so it is for another "
            f"label format. {_REMEDY}"
        )
    problems = _check_phones(Matcher(patterns), paths[0], reader, contexts)
    if unmatched:
        message = f"{len(unmatched)} of {len(questions)} match no training label, and are not used: {some(unmatched)}."
        problems.append(Problem("unused questions", f"{paths[0]}: {message}"))
    return problems
