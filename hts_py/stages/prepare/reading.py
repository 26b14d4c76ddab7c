"""Reading a corpus as its config says, for the prepare stage and for `hts-py check`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from hts_py.config.schema import Corpus
from hts_py.corpus.audio import Recording, voice_rate
from hts_py.corpus.language import choose_reader
from hts_py.corpus.language.front_ends import TextSettings
from hts_py.corpus.layouts import Listing, read_labels
from hts_py.corpus.layouts.several import list_corpora
from hts_py.corpus.survey import SEVERAL_SPEAKERS, even_out_levels, survey, survey_listing
from hts_py.corpus.timing import check_raw_rate, mismatch_cause
from hts_py.corpus.utterances import Utterance, UtteranceReader
from hts_py.engine.parallel import ParallelMap
from hts_py.errors import InputError, located
from hts_py.files import read_text
from hts_py.problems import Problem, first_messages
from hts_py.sequences import sample
from hts_py.stages.prepare.fitting import fit_to_training
from hts_py.stages.prepare.questions import (
    check_questions,
    has_quinphone_questions,
    phone_classes,
    question_files,
    read_questions,
)
from hts_py.stages.prepare.split import split_entries
from hts_py.stages.prepare.styles import settle_styles
from hts_py.stages.records.corpus import Prepared
from hts_py.text.lexicon import parse_lexicon
from hts_py.text.normaliser.table import parse_table
from hts_py.text.styles import with_style


def find_corpus(corpus: Corpus, root: Path) -> Listing:
    return list_corpora([root, *map(Path, corpus.more_paths)], encoding=corpus.encoding, speaker=corpus.speaker)


def lexicon_path(corpus: Corpus, listing: Listing) -> Path | None:
    return Path(corpus.lexicon) if corpus.lexicon else listing.lexicon


def text_settings(corpus: Corpus, listing: Listing) -> TextSettings:
    path, lexicon = lexicon_path(corpus, listing), {}
    if path:
        lexicon = parse_lexicon(read_text(path, encoding=corpus.encoding), str(path), stress_marks=True)
    for_quinphones = corpus.front_end == "auto" and bool(lexicon) and has_quinphone_questions(corpus, listing)
    rows = parse_table(read_text(Path(corpus.table), encoding=corpus.encoding), corpus.table) if corpus.table else ()
    return TextSettings(
        *(corpus.language, corpus.front_end, corpus.use_labels, tuple(corpus.silences), corpus.digraphs),
        *(lexicon, for_quinphones, corpus.letter_marks, rows, corpus.table or ""),
    )


def _refuse_unreadable_labels(corpus: Corpus, listing: Listing) -> None:
    """The text must not silently take the place of label files that the user meant to train on."""
    faults = []
    entries = sample([entry for entry in listing.entries.values() if entry.label_file], 20)
    for entry in entries:
        try:
            read_labels(entry, corpus.encoding)
        except InputError as error:
            faults.append(error)
    if 2 * len(faults) > len(entries):
        raise InputError(
            f"{faults[0]}\nMost label files have such a fault. Mend them, or add --set corpus.use_labels=false to "
            "label from the text."
        )


def _with_cause(problem: Problem, listing: Listing, corpus: Corpus) -> Problem:
    """A length mismatch is reworded if the unit of the label times, or the sample rate, is what is wrong."""
    if problem.kind != "length mismatch":
        return problem
    entry = listing.entries[problem.skipped]
    recording = Recording(str(entry.audio), entry.start, entry.end, corpus.raw_rate)
    return replace(problem, message=mismatch_cause(entry, recording, corpus.encoding) or problem.message)


def prepare_corpus(corpus: Corpus, root: Path, parallel: ParallelMap) -> Prepared:
    return prepare_listing(corpus, find_corpus(corpus, root), parallel)


def prepare_listing(corpus: Corpus, listing: Listing, parallel: ParallelMap) -> Prepared:
    """Faults of single utterances become problems. A fault of the set-up raises InputError."""
    root, lexicon_file = listing.root, lexicon_path(corpus, listing)
    settings = text_settings(corpus, listing)
    problems = list(listing.problems)
    if not listing.entries:
        raise InputError(f"{root}: has no usable recording." + first_messages(problems))
    if corpus.use_labels and corpus.front_end in ("auto", "english", "japanese"):
        _refuse_unreadable_labels(corpus, listing)
    reader, from_text, notes = choose_reader(listing, settings)
    if from_text or settings.lexicon:
        with located(lexicon_file or root):
            _ = reader.reads_text and reader.front_end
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
    styles, found = settle_styles(list(listing.entries.values()), wanted=corpus.styles)
    problems += found
    training, test = split_entries(list(listing.entries.values()), corpus)
    listed = len(listing.entries) + sum(bool(problem.skipped) for problem in problems)
    read = UtteranceReader(reader, from_text, corpus.encoding, corpus.raw_rate, corpus.channel, corpus.max_seconds)
    utterances: list[Utterance] = []
    for utterance, found in parallel.batched(read, [*training, *test], 32):
        utterances += [utterance] if utterance else []
        problems += found
    if not from_text:
        problems = [_with_cause(problem, listing, corpus) for problem in problems]
    problems += check_raw_rate(utterances, reader.silent_phones)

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
    if styles:
        trained = {utterance.style for utterance in utterances[:count]}
        reader = replace(reader, styles=(styles[0], *(name for name in styles[1:] if name in trained)))
        utterances = [replace(one, labels=with_style(one.labels, one.style)) for one in utterances]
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
