"""The command that shows how a corpus is read, and what is wrong with it."""

import io
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from hts_py.cli import options

if TYPE_CHECKING:
    from hts_py.corpus.layouts import Listing
    from hts_py.corpus.utterances import Utterance
    from hts_py.stages.records.corpus import Prepared

_MOST_SOURCES = 5


def _own_phones(prepared: "Prepared") -> dict[str, list[str]]:
    """By id. A test take's labels have stand-ins for the phones that training lacks, so its text is read again."""
    from hts_py.text.words import at_punctuation

    phones = {utterance.id: utterance.labels.phones for utterance in prepared.utterances}
    if prepared.reader.profile.heard:
        front_end = replace(prepared.reader, profile=replace(prepared.reader.profile, heard=())).front_end
        for utterance in prepared.utterances[prepared.training :]:
            words = front_end.words(utterance.text)
            phones[utterance.id] = front_end.labels(words, at_punctuation(words)).phones
    return phones


def _rows(listing: "Listing", prepared: "Prepared", utterances: "list[Utterance]") -> list[str]:
    """Id, speaker, text as found and phones, for each usable utterance."""
    from hts_py.text.any_language.labels import unescape_phone

    phones, usable = _own_phones(prepared), {utterance.id for utterance in utterances}
    rows = [
        (entry.id, entry.speaker, entry.text or "", " ".join(map(unescape_phone, phones[entry.id])))
        for entry in listing.entries.values()
        if entry.id in usable
    ]
    return ["\t".join(" ".join(cell.replace("\t", " ").splitlines()) for cell in row) for row in rows]


def _what_was_read(listing: "Listing", lexicon: Path | None) -> list[str]:
    from hts_py.problems import some
    from hts_py.sequences import grouped

    entries, lines = list(listing.entries.values()), []
    origins = grouped([entry for entry in entries if entry.text], lambda entry: entry.text_origin)
    for origin, read in list(origins.items())[:_MOST_SOURCES]:
        lines += [f"Text: {origin}.", f"  For example, {read[0].id}: {read[0].text}"]
    if len(origins) > _MOST_SOURCES:
        lines.append(f"Text: {len(origins) - _MOST_SOURCES} more files or tiers.")
    if labelled := [entry for entry in entries if entry.label_file]:
        lines.append(f"Label files for {len(labelled)} recordings, such as {labelled[0].label_file}.")
    if lexicon:
        lines.append(f"Lexicon: {lexicon}.")
    if passed_over := [path for path in listing.passed_over if path != lexicon]:
        kinds = grouped(passed_over, lambda path: f"{path.parent}/*{path.suffix}")
        names = [[f"{kind} ({len(paths)})"] if len(paths) > 8 else [*map(str, paths)] for kind, paths in kinds.items()]
        lines.append(
            f"Passed over: {some([name.removeprefix(f'{listing.root}/') for group in names for name in group])}."
        )
    return lines


def check(
    corpus: options.CorpusFolder,
    recipe: options.Recipe = "own",
    conf: options.Confs = None,
    sets: options.Sets = None,
    nj: options.Jobs = None,
    show_list: Annotated[
        bool,
        Option("--list", help="Print each usable utterance's id, speaker, text and phones. The rest goes to stderr."),
    ] = False,
) -> None:
    """Say how a corpus is read and list every problem, without training. Exits with 2 if anything would be skipped."""
    from hts_py.cli.terminal import Terminal, console, print_problems
    from hts_py.config.layering import parse_assignments
    from hts_py.corpus.language.installing import install_as_for_training
    from hts_py.engine.parallel import ParallelMap
    from hts_py.experiments.request import Request
    from hts_py.stages.monophone.shortest_phone import check_shortest_phone, too_short
    from hts_py.stages.prepare.reading import find_corpus, lexicon_path, prepare_listing, text_settings

    console.stderr = show_list
    try:
        with Terminal() as terminal:
            config = Request(recipe, corpus, conf or (), parse_assignments(sets or ())).config(terminal)
            settings, states, shift = config.corpus, config.model.states, config.features.shift_ms / 1000
            terminal.begin("check")
            listing = find_corpus(settings, Path(settings.path or corpus))
            console.print(*_what_was_read(listing, lexicon_path(settings, listing)), sep="\n")
            if listing.entries:
                install_as_for_training(listing, text_settings(settings, listing))
            prepared = prepare_listing(settings, listing, ParallelMap(nj, terminal.progress))
            lost = too_short(prepared, states, shift)
            problems = [*prepared.problems, *check_shortest_phone(prepared, states, shift), *lost.values()]
        print_problems(problems)
        skipped = sum(bool(problem.skipped) for problem in problems)
        usable = [utterance for index, utterance in enumerate(prepared.utterances) if index not in lost]
        minutes = sum(utterance.seconds for utterance in usable) / 60
        console.print(
            f"\n{len(usable)} usable utterances ({minutes:.1f} minutes), {skipped} skipped. "
            f"Rate: {prepared.sample_rate} Hz. Front end: {prepared.reader.description}. "
            f"Labels: {prepared.reader.label_format}."
        )
    finally:
        console.stderr = False
    if show_list:
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # whatever the locale, IPA must fit
        sys.stdout.writelines(f"{row}\n" for row in _rows(listing, prepared, usable))
    raise Exit(2 if skipped else 0)
