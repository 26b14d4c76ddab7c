"""Commands that repeat what the papers show."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hts_py.cli import options
from hts_py.errors import InputError
from hts_py.experiments.papers import PAPERS, paper_named
from hts_py.files import write_atomically


def reproduce(
    paper: Annotated[str, Argument(metavar="PAPER", help=f"One of {', '.join(PAPERS)}.")],
    corpus: Annotated[
        list[Path] | None,
        Option(
            metavar="DIR",
            help="A corpus, or a folder of them. Repeatable.  [default: in HTS_PY_CORPORA, or downloaded]",
        ),
    ] = None,
    quick: Annotated[bool, Option("--quick", help="Few sentences and systems, for a few minutes in all.")] = False,
    sets: options.Sets = None,
    nj: options.Jobs = None,
    data: options.Data = Path("data"),
    exp: options.Exp = None,
) -> None:
    """Run all of one paper's experiments, into one page of its results beside ours, and its listening tests."""
    from hts_py.cli.terminal import Terminal, console
    from hts_py.config.layering import parse_assignments
    from hts_py.experiments.papers.publishing import reproduce_paper
    from hts_py.experiments.papers.reproduction import Reproduction
    from hts_py.experiments.request import Request

    name, request = paper_named(paper), Request(overrides=parse_assignments(sets or ()), jobs=nj, data=data)
    folder = exp or Path("exp", f"paper_{name}{'_quick' if quick else ''}")
    with Terminal() as terminal:
        found, tests = reproduce_paper(name, Reproduction(folder, request, corpus or (), quick, terminal))
    for claim in found.claims:
        console.print(f"\n{claim.text}: {claim.verdict}.\n  {claim.evidence}")
    console.print(f"\nThe page: {folder / 'report.html'}\nIts tables: {folder / 'results.md'}")
    for test in tests:
        console.print(f"For listeners: {test / 'site'}")


def residual(
    recording: Annotated[Path, Argument(metavar="IN.wav", help="A recording.")],
    output: Annotated[Path, Option("-o", "--output", metavar="OUT.png", help="Where to write.")],
    start: Annotated[
        float | None, Option(min=0, max=3600, help="In seconds.  [default: the loudest voiced stretch]")
    ] = None,
    seconds: Annotated[float, Option(min=0.005, max=10, help="How much to draw.")] = 0.04,
    egg_channel: Annotated[int | None, Option(min=1, help="The channel of an electroglottograph, to draw too.")] = None,
) -> None:
    """Draw a recording's integrated LP residual, and its periodic and noisy parts: the ILPR paper's Figs. 1 and 2."""
    from hts_py.corpus.audio import Recording
    from hts_py.experiments.residual_figures import residual_figure

    if output.suffix.lower() != ".png":
        raise InputError(f"{output}: the figure is a PNG file. End the name in .png.")
    write_atomically(output, residual_figure(Recording(str(recording)), start, seconds, egg_channel))
    print(f"Wrote {output}")
