"""Commands that work on a corpus."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

from hts_py.cli import options
from hts_py.config import shipped
from hts_py.stages.graph import GRAPH

if TYPE_CHECKING:
    from hts_py.engine.runner import Outcome

_OUTPUTS = {
    "report.html": "scores, audio and plots",
    "wav/spoken": "the new voice, speaking",
    "wav/free": "test sentences",
    "wav/aligned": "the same, with the recordings' timing",
    "voice.htspy": "the voice",
    "voice.htsvoice": "the voice, for other engines",
    "metrics.json": "",
    "log": "",
}


class RunCommand(TyperCommand):
    """Lets --force go without a value, which typer has no way to say."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = list(args)
        for index, (word, following) in enumerate(zip(args, [*args[1:], "-"], strict=False)):
            if word == "--force" and (following.startswith("-") or following in shipped.recipes()):
                words[index] = "--force="
        return super().parse_args(ctx, words)


def catalogue() -> str:
    groups = {
        "Recipes": [(name, shipped.summary(path)) for name, path in shipped.recipes().items()],
        "Systems, for --conf": [(name, shipped.summary(path)) for name, path in shipped.systems().items()],
        "Stages": [(f"{'' if s.number is None else s.number:>2} {s.name}", s.summary) for s in GRAPH.stages],
    }
    # \b keeps a paragraph from being rewrapped.
    return "\n\n".join(f"\b\n{title}:" + "".join(f"\n  {a:<20} {b}" for a, b in rows) for title, rows in groups.items())


def _print_warnings(outcome: "Outcome") -> None:
    from hts_py.cli.terminal import print_problems
    from hts_py.problems import Problem

    problems = [Problem(**problem) for record in outcome.records.values() for problem in record.problems]
    print_problems(problems, limit=3, more=f" in {outcome.folder / 'log'}")


def _summarise(outcome: "Outcome") -> None:
    from hts_py.cli.terminal import console, print_table
    from hts_py.evaluation.extras import missing_extra
    from hts_py.evaluation.headings import HEADINGS
    from hts_py.files import read_json

    folder, records = outcome.folder, outcome.records
    _print_warnings(outcome)
    if "evaluate" in records:
        scores = read_json(folder / "metrics.json")
        heading = f"{scores['test_utterances']} test and {scores['train_utterances']} training sentences"
        print_table([heading, ""], [(title, scores[name]) for name, title in HEADINGS.items() if name in scores])
        console.print(
            "Lower is better, but for PESQ, predictions, correlations and likelihoods (higher) and ratios (1)."
        )
        if scores["pesq"] is None and (missing := missing_extra("pesq")):
            console.print(f"PESQ {missing}")
        if scores.get("likeness") is None and (missing := missing_extra("likeness")):
            console.print(f"Likeness {missing}")
    if "base" in records:
        console.print(f"\n{records['base'].facts['decision']}")
    console.print(f"\nExperiment: {folder}")
    for name, meaning in _OUTPUTS.items():
        if (folder / name).exists():
            console.print(f"  {folder / name!s:{len(str(folder)) + 17}}{meaning}".rstrip())
    if "voice" in records and records["voice"].facts.get("reads_text"):
        console.print(f'Speak with it:  hts-py say "TEXT" -o out.wav --voice {folder}')
    if outcome.outdated:
        console.print(f"The files of these stages are from earlier settings or code: {', '.join(outcome.outdated)}.")
    if "voice" in records and (losses := records["voice"].facts["htsvoice_losses"]):
        console.print(f"There is no voice.htsvoice, because that format would lose {'; '.join(losses)}.")
    elif "voice" in records and (substitutes := records["voice"].facts["htsvoice_substitutes"]):
        console.print(f"voice.htsvoice has {'; '.join(substitutes)}.")
    if records["prepare"].facts["synthetic"]:
        console.print(
            "\nThis corpus is synthetic: the shipped voice spoke it, so its scores say nothing about real speech.\n"
            "Train on a real one with:  ./run.sh cmu_arctic --download   or   ./run.sh own --corpus DIR"
        )


def run(
    recipe: Annotated[
        str | None, Argument(help="A recipe's name or file.  [default: demo; with --corpus, own]")
    ] = None,
    corpus: Annotated[
        list[Path] | None, Option("--corpus", metavar="DIR", help="The corpus's folder. Recipe average takes several.")
    ] = None,
    conf: options.Confs = None,
    sets: options.Sets = None,
    stage: Annotated[str | None, Option(metavar="S", help="Start here; earlier stages must be done.")] = None,
    stop_stage: options.StopStage = None,
    nj: options.Jobs = None,
    data: options.Data = Path("data"),
    exp: options.Exp = None,
    download: Annotated[bool, Option("--download", help="Fetch the recipe's corpus first.")] = False,
    force: Annotated[
        list[str] | None,
        Option(metavar="[S]", help="Compute this stage even if it is done. With no S: that of --stage, or all."),
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Say which stages would be computed and why, and run nothing.")
    ] = False,
) -> None:
    """Train a voice, speak the test sentences and score them."""
    from hts_py.cli.terminal import Terminal, console
    from hts_py.config.layering import parse_assignments
    from hts_py.experiments.request import EVERY_STAGE, Request

    request = Request(
        recipe,
        corpus[-1] if corpus else None,
        conf or (),
        parse_assignments(sets or ()),
        stage,
        stop_stage,
        nj,
        data,
        exp,
        download,
    )
    request = replace(
        request,
        earlier_corpora=corpus[:-1] if corpus else (),
        force=[name or stage or EVERY_STAGE for name in force or ()],
    )
    if dry_run:
        for name, forecast in request.dry_run(Terminal()).items():
            console.print(f"{name:<11} {forecast}")
        return
    with Terminal() as terminal:
        outcome = request.run(terminal)
    _summarise(outcome)


def align(
    corpus: options.CorpusFolder,
    output: options.Output,
    recipe: options.Recipe = "own",
    conf: options.Confs = None,
    sets: options.Sets = None,
    nj: options.Jobs = None,
    data: options.Data = Path("data"),
    exp: options.Exp = None,
) -> None:
    """Align a corpus, into HTS labels (OUTPUT/full, OUTPUT/mono) and Praat TextGrids (OUTPUT/textgrid)."""
    from hts_py.cli.terminal import Terminal, console
    from hts_py.config.layering import parse_assignments
    from hts_py.experiments.alignments import write_alignments
    from hts_py.experiments.corpus_location import refuse_writing_in_corpus
    from hts_py.experiments.request import Request

    request = Request(
        recipe, corpus, conf or (), parse_assignments(sets or ()), None, "align", nj, data, exp, suffix="_aligned"
    )
    with Terminal() as terminal:
        refuse_writing_in_corpus(request.config(terminal), output)
        outcome = request.run(terminal)
    _print_warnings(outcome)
    console.print(f"\nWrote the alignments of {write_alignments(outcome.products, output)} utterances in {output}")
