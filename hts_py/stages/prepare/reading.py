"""Reading a corpus as its config says, for the prepare stage and for `hts-py check`."""

from collections import Counter
from pathlib import Path

from hts_py.config.schema import Corpus
from hts_py.corpus.audio import voice_rate
from hts_py.corpus.language import choose_reader
from hts_py.corpus.language.front_ends import Wishes
from hts_py.corpus.layouts import Listing
from hts_py.corpus.layouts.several import list_corpora
from hts_py.corpus.survey import SEVERAL_SPEAKERS, even_out_levels, survey, survey_listing
from hts_py.corpus.utterances import Utterance, UtteranceReader
from hts_py.engine.parallel import ParallelMap
from hts_py.errors import InputError
from hts_py.files import read_text
from hts_py.problems import Problem, first_messages
from hts_py.stages.prepare.fitting import fit_to_training
from hts_py.stages.prepare.questions import (
    check_questions,
    has_quinphone_questions,
    phone_classes,
    question_files,
    read_questions,
)
from hts_py.stages.prepare.split import split_entries
from hts_py.stages.records.corpus import Prepared
from hts_py.text.lexicon import parse_lexicon


def find_corpus(corpus: Corpus, root: Path) -> Listing:
    return list_corpora([root, *map(Path, corpus.more_paths)], encoding=corpus.encoding, speaker=corpus.speaker)


def lexicon_path(corpus: Corpus, listing: Listing) -> Path | None:
    return Path(corpus.lexicon) if corpus.lexicon else listing.lexicon


def read_wishes(corpus: Corpus, listing: Listing) -> Wishes:
    path, lexicon = lexicon_path(corpus, listing), {}
    if path:
        lexicon = parse_lexicon(read_text(path, encoding=corpus.encoding), str(path), stress_marks=True)
    for_quinphones = corpus.front_end == "auto" and bool(lexicon) and has_quinphone_questions(corpus, listing)
    silences = tuple(corpus.silences)
    return Wishes(
        corpus.language, corpus.front_end, corpus.use_labels, silences, corpus.digraphs, lexicon, for_quinphones
    )


def prepare_corpus(corpus: Corpus, root: Path, parallel: ParallelMap) -> Prepared:
    return prepare_listing(corpus, find_corpus(corpus, root), parallel)


def prepare_listing(corpus: Corpus, listing: Listing, parallel: ParallelMap) -> Prepared:
    """Faults of single utterances become problems. A fault of the set-up raises InputError."""
    root, lexicon_file = listing.root, lexicon_path(corpus, listing)
    wishes = read_wishes(corpus, listing)
    problems = list(listing.problems)
    if not listing.entries:
        raise InputError(f"{root}: has no usable recording." + first_messages(problems))
    reader, from_text, notes = choose_reader(listing, wishes)
    if from_text or wishes.lexicon:
        try:
            _ = reader.language == "none" or reader.front_end
        except InputError as error:
            raise InputError(f"{lexicon_file or root}: {error}") from None
    files, utterance_files = question_files(corpus, listing)
    read_questions([*files, *utterance_files], corpus, reader, ())  # a fault here must not wait for the audio

    wanted = "text" if from_text else "labels"
    for entry in list(listing.entries.values()):
        if not (entry.text if from_text else entry.label_file):
            del listing.entries[entry.id]
            problems.append(
                Problem(
                    f"audio with no {wanted}", f"{entry.audio}: has no {wanted}. Add it or remove the file.", entry.id
                )
            )
    found = survey_listing(list(listing.entries.values()), from_text=from_text)
    problems += [problem for problem in found if not (corpus.many_speakers and problem.kind == SEVERAL_SPEAKERS)]
    training, test = split_entries(list(listing.entries.values()), corpus)
    listed = len(listing.entries) + sum(bool(problem.skipped) for problem in problems)
    read = UtteranceReader(reader, from_text, corpus.encoding, corpus.raw_rate, corpus.channel, corpus.max_seconds)
    utterances: list[Utterance] = []
    for utterance, found in parallel.batched(read, [*training, *test], 32):
        utterances += [utterance] if utterance else []
        problems += found

    test_ids = {entry.id for entry in test}
    count = sum(utterance.id not in test_ids for utterance in utterances)
    rates = Counter(utterance.rate for utterance in utterances).most_common(1) or [(16000, 0)]
    sample_rate = corpus.sample_rate or voice_rate(rates[0][0])
    if reader.is_general and count:
        reader, utterances, found = fit_to_training(reader, utterances, count)
        problems += found
    if utterances:
        utterances, found = even_out_levels(utterances)
        problems += found + survey(utterances[:count], utterances[count:], sample_rate)
    contexts = [context for utterance in utterances[:count] for context in utterance.labels.contexts]
    questions, utterance_questions = (
        read_questions(paths, corpus, reader, contexts) for paths in (files, utterance_files)
    )
    try:
        problems += check_questions(questions, files, reader, contexts, parallel)
    except InputError as error:
        raise InputError(f"{error}{first_messages([problem for problem in problems if problem.skipped])}") from None
    classes = phone_classes(corpus, reader, utterances)
    return Prepared(
        utterances,
        count,
        sample_rate,
        reader,
        questions,
        utterance_questions,
        classes,
        problems + notes,
        listed,
        corpus.max_skipped,
        root.name,
        len(training) + len(test),
    )
