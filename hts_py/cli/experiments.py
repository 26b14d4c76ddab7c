"""Commands for comparing systems: sweeps, reports and listening tests."""

from dataclasses import replace
from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from hts_py.cli import options
from hts_py.config import shipped
from hts_py.errors import InputError
from hts_py.files import write_atomically


class Kind(str, Enum):  # noqa: UP042
    mos = "mos"
    ab = "ab"
    abx = "abx"


def sweep_catalogue() -> str:
    return "\b\nShipped sweeps:" + "".join(
        f"\n  {name:<20} {shipped.summary(path)}" for name, path in shipped.sweeps().items()
    )


def sweep(
    file: Annotated[str, Argument(metavar="SWEEP.yaml", help="A sweep file, or the name of a shipped one.")],
    corpus: Annotated[
        list[Path] | None, Option("--corpus", metavar="DIR", help="The corpus's folder. With several, each is swept.")
    ] = None,
    sets: options.Sets = None,
    stop_stage: options.StopStage = None,
    nj: options.Jobs = None,
    data: options.Data = Path("data"),
    exp: options.Exp = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show what would run, and run nothing.")] = False,
) -> None:
    """Run a recipe at every point of a grid or list, and compare the results."""
    from hts_py.cli.terminal import Terminal, console, print_table
    from hts_py.config.layering import parse_assignments
    from hts_py.experiments.request import Request
    from hts_py.experiments.sweep import pending_stages, read_sweep, run_sweep

    request = Request(overrides=parse_assignments(sets or ()), stop_stage=stop_stage, jobs=nj, data=data)
    points = read_sweep(file, replace(request, corpus=corpus[-1], earlier_corpora=corpus[:-1]) if corpus else request)
    if dry_run:
        for point, stages in zip(points, pending_stages(points), strict=True):
            console.print(f"{point.name}: {', '.join(stages) or 'nothing to compute'}")
        return
    folder = exp or Path("exp", "_".join([Path(file).stem, *(path.resolve().name for path in corpus or ())]))
    with Terminal() as terminal:
        failures = run_sweep(points, folder, terminal)

    from hts_py.experiments.sweep_results import sweep_table

    headings, rows = sweep_table(folder)
    kinds = ("wer", "whisper_wer", "whisper_cer", "opinion", "enjoyment", "quality", "likeness")
    scores = (
        "mcd_db",
        "audio_mcd_db",
        "f0_rmse_hz",
        "pesq",
        *(f"{of}_{kind}" for of in ("free", "prompts") for kind in kinds),
    )
    shown = [headings.index(name) for name in ("point", "status", *scores) if name in headings]
    shown = [column for column in shown if any(row[column] is not None for row in rows)]
    print_table([headings[i] for i in shown], [[row[i] for i in shown] for row in rows])
    console.print(f"\nSweep: {folder}\n  {folder / 'results.csv'}\n  {folder / 'report.html'}")
    for name, error in failures.items():
        console.print(f"Failed: {name}: {error}")
    if failures:
        raise Exit(2 if all(isinstance(error, InputError) for error in failures.values()) else 1)


def report(
    folder: Annotated[Path, Argument(help="An experiment's or a sweep's folder.")],
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="[default: FOLDER/report.html]")
    ] = None,
    sentences: Annotated[int, Option(min=0, help="How many test sentences to include.")] = 5,
) -> None:
    """Write a folder's report again. Every run writes one already."""
    from hts_py.engine.experiment_folder import read_manifest
    from hts_py.experiments.report import experiment_report
    from hts_py.experiments.sweep_report import sweep_report

    if "paper" in read_manifest(folder):
        raise InputError(f"{folder}: is a paper's folder. Its `hts-py reproduce` command writes the page again.")
    make = sweep_report if "points" in read_manifest(folder) else experiment_report
    write_atomically(output or folder / "report.html", make(folder, sentences))
    print(f"Wrote {output or folder / 'report.html'}")


def listen(
    systems: Annotated[
        list[str], Argument(metavar="SYSTEM", help="Experiments or folders of audio, each FOLDER or NAME=FOLDER.")
    ],
    output: options.Output,
    kind: Annotated[Kind, Option(help="Ratings, preferences, or which of two is more like a third.")] = Kind.mos,
    reference: Annotated[
        Path | None, Option(metavar="FOLDER", help="Recordings to compare with; the X of ABX.")
    ] = None,
    sentences: Annotated[int, Option(min=1, help="At most this many.")] = 15,
    question: Annotated[str | None, Option(help="What to ask, in place of the usual question.")] = None,
) -> None:
    """Build a blind, randomised, loudness-matched listening test as a static page."""
    from hts_py.experiments.listening import write_test

    trials = write_test(kind.value, systems, reference, sentences, question, output)
    print(
        f"Trials: {trials}. Give listeners the folder {output / 'site'}; they open index.html.\n"
        f"Keep {output / 'key.json'} from them. Then run: hts-py listen-score {output} ANSWERS..."
    )


def listen_score(
    test: Annotated[Path, Argument(help="The folder that `listen` wrote.")],
    answers: Annotated[
        list[Path], Argument(metavar="ANSWERS", help="Files that listeners saved, or a folder of them.")
    ],
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="DIR", help="Also write the tables as CSV.")
    ] = None,
) -> None:
    """Turn listeners' answers into means, 95% intervals and significance."""
    from hts_py.cli.terminal import print_table
    from hts_py.evaluation.tables import format_csv
    from hts_py.experiments.listening import score_test

    tables, given = score_test(test, answers)
    print(f"Answers: {len(given)}. Listeners: {len({answer.session for answer in given})}.")
    for table in tables.values():
        if table[1]:
            print_table(*table)
    if output:
        rows = [[a.listener, a.session, a.sentence, " vs ".join(a.systems), a.value, a.x] for a in given]
        tables["answers"] = (["listener", "session", "sentence", "systems", "answer", "x"], rows)
        for name, table in tables.items():
            write_atomically(output / f"{name}.csv", format_csv(*table).encode(errors="replace"))
        print(f"\nWrote {', '.join(f'{name}.csv' for name in tables)} in {output}")
