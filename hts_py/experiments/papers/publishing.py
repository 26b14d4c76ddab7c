"""Running one paper, and writing its page, its tables and its listening tests."""

import hashlib
import shutil
from collections.abc import Iterator
from dataclasses import astuple
from importlib import import_module
from pathlib import Path

from hts_py.engine.experiment_folder import open_experiment
from hts_py.evaluation.html import render_page
from hts_py.evaluation.tables import Table
from hts_py.experiments.audio_folders import audio_in
from hts_py.experiments.listening import write_test
from hts_py.experiments.papers.findings import Findings, PlannedTest
from hts_py.experiments.papers.reproduction import Reproduction
from hts_py.files import file_digest


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)


def _with_words(table: Table) -> Table:
    """With each cell as text, and without the rows whose scores were not computed."""
    rows = [[*map(_cell, row)] for row in table[1]]
    return table[0], [row for row in rows if any(row[1:])]


def claims_table(found: Findings) -> Table:
    return ["Claim", "Ours", "Verdict"], [list(astuple(claim)) for claim in found.claims]


def _markdown(found: Findings) -> Iterator[str]:
    yield f"# {found.paper}"
    for title, note, table in (
        ("Claims", "", claims_table(found)),
        *((e.title, e.note, e.table) for e in found.exhibits),
    ):
        if table:
            headings, rows = _with_words(table)
            lines = [f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows)]
            yield from filter(None, [f"## {title}", note, "\n".join(lines)])


def _built(test: PlannedTest, folder: Path) -> Path:
    """A test that may have been handed out is never replaced, so its folder is named after its audio."""
    digests = [file_digest(path) for system in test.systems.values() for path in audio_in(system, "free").values()]
    target = folder / f"{test.name}-{hashlib.sha256(''.join(digests).encode()).hexdigest()[:6]}"
    if not target.exists():
        shutil.rmtree(unfinished := folder / ".unfinished", ignore_errors=True)
        systems = [f"{name}={path}" for name, path in test.systems.items()]
        write_test(test.kind, systems, test.reference, test.sentences, None, unfinished)
        unfinished.rename(target)
    return target


def reproduce_paper(paper: str, run: Reproduction) -> tuple[Findings, list[Path]]:
    """Also returns the folders of the listening tests."""
    with open_experiment(run.folder) as experiment:
        experiment.claim("paper", ["report.html", "results.md"])
        experiment.note("paper", paper)
        found: Findings = import_module(f"{__package__}.{paper}").reproduce(run)
        tests = [_built(test, run.folder / "listening") for test in found.tests]
        page = render_page(
            "paper.html",
            title=f"Reproducing {paper}",
            found=found,
            claims=claims_table(found),
            tables=[exhibit.table and _with_words(exhibit.table) for exhibit in found.exhibits],
            tests=[test.relative_to(run.folder).as_posix() for test in tests],
            reports=sorted(path.relative_to(run.folder).as_posix() for path in run.folder.glob("*/report.html")),
            is_quick=run.is_quick,
        )
        experiment.publish(
            "paper", {"report.html": page, "results.md": ("\n\n".join(_markdown(found)) + "\n").encode()}
        )
    return found, tests
