"""Commands that make a corpus."""

import os
import shlex
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from hts_py.cli import options
from hts_py.cli.outputs import refuse_overwriting
from hts_py.errors import InputError
from hts_py.files import write_atomically
from hts_py.sequences import grouped, sample

if TYPE_CHECKING:
    from hts_py.config.schema import Corpus

Language = Annotated[
    str | None, Option(metavar="CODE", help="The text's language, such as nl. Short for --set corpus.language=CODE.")
]
_MOST_CHARACTERS = 3_000_000  # to choose prompts from
_MILESTONES = (10, 20, 40, 100, 200, 500, 1000)


def _assignments(language: str | None, sets: list[str] | None) -> list[str]:
    return [f"corpus.language={language}", *(sets or ())] if language else sets or []


def _settings(assignments: list[str]) -> "Corpus":
    from hts_py.config.layering import load_config, parse_assignments

    return load_config("own", (), parse_assignments(assignments)).corpus


def _command(*words: Any, assignments: Sequence[str] = ()) -> str:
    return shlex.join(["hts-py", *map(str, words), *(word for setting in assignments for word in ("--set", setting))])


def prompts(
    texts: Annotated[
        list[Path] | None,
        Argument(metavar="TEXT", help="Prose, books, subtitles or lists of prompts.  [default: our English list]"),
    ] = None,
    count: Annotated[int, Option("-n", "--count", min=1, metavar="N", help="How many sentences.")] = 200,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="Where to write.  [default: standard output]")
    ] = None,
    language: Language = None,
    sets: options.Sets = None,
) -> None:
    """Choose the sentences that cover a language's sounds in the least reading, the best first."""
    from hts_py.cli.terminal import Terminal, console, print_table
    from hts_py.studio.prompts import ENGLISH_PROMPTS
    from hts_py.studio.prompts.candidates import find_candidates
    from hts_py.studio.prompts.selection import Coverage, choose
    from hts_py.studio.texts.language import reader_for
    from hts_py.studio.texts.passages import read_passages
    from hts_py.text.languages import may_be_english

    assignments = _assignments(language, sets)
    settings, paths = _settings(assignments), texts or [ENGLISH_PROMPTS]
    if not texts and not may_be_english(settings.language):
        raise InputError("the only list that we ship is English. Name a text in your language, such as a book.")
    refuse_overwriting(paths, [output] if output else [])
    passages = [replace(one, source=str(path)) for path in paths for one in read_passages(path, settings.encoding)]
    characters = sum(len(passage.text) + 1 for passage in passages)
    read = sample(passages, max(len(passages) * _MOST_CHARACTERS // characters, 1))
    console.stderr = not output
    try:
        with Terminal(resumes=False) as terminal:
            if len(read) < len(passages):
                terminal.message(
                    f"the text is long, so {len(read)} of {len(passages)} passages are read.", warning=True
                )
            terminal.begin("prompts")
            reader = reader_for([passage.text for passage in read], paths[0], settings, terminal)
            candidates, objections = find_candidates(read, reader.front_end, partial(terminal.message, warning=True))
        reasons = ", ".join(f"{times} {reason}" for reason, times in objections.most_common())
        if not candidates:
            raise InputError(f"{paths[0]}: has no sentence fit to be a prompt ({reasons}). Give more, plainer text.")
        chosen, names = choose(candidates, count), {sentence.id.casefold() for sentence in candidates} - {""}
        lines = "".join(
            f"{sentence.id if len(names) == len(candidates) else f'p{rank:04d}'}|{sentence.text}\n"
            for rank, sentence in enumerate(chosen, 1)
        )
        if output:
            write_atomically(output, lines)
        else:
            sys.stdout.buffer.write(lines.encode())  # in UTF-8, whatever the locale
            sys.stdout.flush()
        console.print(f"Front end: {reader.description}. {len(candidates)} sentences are fit to be prompts.")
        if reasons:
            console.print(f"Passed over: {reasons}.")
        whole, rows = Coverage.of(candidates, candidates), []
        for size in [*(size for size in _MILESTONES if size < len(chosen)), len(chosen)]:
            part, questions = Coverage.of(chosen[:size], candidates), sum(one.is_question for one in chosen[:size])
            shares = f"{part.phones} of {whole.phones}", f"{part.diphones} of {whole.diphones}", f"{part.running:.0%}"
            rows.append((size, f"{part.minutes:.1f}", *shares, questions))
        print_table(["First", "Minutes of speech", "Phones", "Diphones", "Of running text", "Questions"], rows)
        if len(chosen) < count:
            console.print(f"\nOnly {len(chosen)} of the {count} could be chosen. More text would give more.")
        if not any(sentence.is_question for sentence in chosen) and len(chosen) >= _MILESTONES[0]:
            console.print("\nNone is a question, so add a few: a voice learns to ask only by hearing it done.")
        if output:
            console.print(
                f"\nRecord them with:  {_command('record', 'DIR', '--prompts', output, assignments=assignments)}"
            )
    finally:
        console.stderr = False


def _has_desktop() -> bool:
    """Without one, Python would open a text browser in this terminal, and that cannot record."""
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def record(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new folder, or one to go on recording in.")],
    prompts: Annotated[
        Path | None,
        Option(metavar="FILE", help="What to read, one sentence a line.  [default: as last time, or our English list]"),
    ] = None,
    language: Language = None,
    sets: options.Sets = None,
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="0 is any that is free.")] = 0,
    browser: Annotated[bool, Option(help="Open the page in your browser.")] = True,
    nj: options.Jobs = None,
) -> None:
    """Record prompts in a page on this machine, into a corpus, and train its voice."""
    import webbrowser

    from hts_py.cli.terminal import Terminal, console
    from hts_py.studio.record.server import open_studio

    with ExitStack() as stack:
        with Terminal(resumes=False) as terminal:
            terminal.begin("record")
            server = stack.enter_context(open_studio(folder, prompts, _assignments(language, sets), nj, port, terminal))
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # it ends as Ctrl-C does, with no take half saved
        console.print(
            f"Open this address in your browser:\n{server.address}\nPress Ctrl-C here when you have finished."
        )
        if browser and sys.stdout.isatty() and _has_desktop():
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.run()
    console.print(f"\n{server.studio.recorded} sentences are recorded. Go on with:  {_command('record', folder)}")
    if server.studio.voice:
        console.print(f"Speak with the voice:  {_command('say', 'TEXT', '-o', 'out.wav', '--voice', folder / 'voice')}")


def segment(
    files: Annotated[
        list[Path], Argument(metavar="AUDIO TEXT", help="Recordings, each with its text, EPUB, HTML or subtitles.")
    ],
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="A new folder for the corpus.")],
    strict: Annotated[bool, Option("--strict", help="Lose more good speech, to let fewer slips through.")] = False,
    language: Language = None,
    sets: options.Sets = None,
) -> None:
    """Cut long recordings and their texts into a corpus, leaving out what does not match."""
    from hts_py.cli.terminal import Terminal, console, print_table
    from hts_py.studio.segment import job
    from hts_py.studio.segment.output import LEFT_OUT

    assignments = _assignments(language, sets)
    with Terminal(resumes=False) as terminal:
        results, left_out = job.segment(job.pair_up(files), output, _settings(assignments), terminal, strict=strict)
    rows = []
    for result in results:
        pieces = [] if result.fault else result.cutting.pieces
        minutes = sum(piece.seconds for piece in pieces) / 60
        share = result.cutting.speech_share if pieces else 0
        rows.append((result.audio.name, f"{result.seconds / 60:.1f}", len(pieces), f"{minutes:.1f}", f"{share:.0%}"))
    print_table(["Recording", "Minutes", "Pieces", "Their minutes", "Of its speech"], rows)
    if left_out:
        console.print(f"\nLeft out, and listed in {output / LEFT_OUT}:")
    by_reason = grouped([stretch for *_, stretch in left_out], lambda stretch: stretch.reason.partition(";")[0])
    for reason, stretches in by_reason.items():
        seconds, words = sum(one.seconds for one in stretches), sum(len(one.text.split()) for one in stretches)
        console.print(f"  {reason}: {len(stretches)} ({f'{seconds:.0f} s' if seconds else f'{words} words'})")
    advice = "" if strict else " If the reader often strayed from the text, cut again with --strict."
    console.print(f"\nA slip on one short word, such as a for the, can pass unheard.{advice}")
    console.print(f"Train a voice with:  {_command('run', 'own', '--corpus', output, assignments=assignments)}")
    if faults := [result.fault for result in results if result.fault]:
        raise InputError("\n".join(faults) + "\nThe other recordings were cut.")
