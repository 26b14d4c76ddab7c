"""The command that hands an experiment's results to other tools."""

from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hts_py.cli import options


class DumpedPart(str, Enum):  # noqa: UP042
    features = "features"
    alignments = "alignments"
    model = "model"


class DumpFormat(str, Enum):  # noqa: UP042
    npy = "npy"
    raw = "raw"


def dump(
    experiment: Annotated[Path, Argument(metavar="EXP", help="An experiment folder. For the model, any voice.")],
    part: Annotated[DumpedPart, Argument(metavar="features|alignments|model", help="What to write.")],
    output: options.Output,
    file_format: Annotated[
        DumpFormat, Option("--format", help="NumPy files, or the headerless floats that SPTK and Merlin read.")
    ] = DumpFormat.npy,
    data: Annotated[Path | None, Option(metavar="DIR", help="The data folder.  [default: the run's own]")] = None,
) -> None:
    """Write an experiment's features, its phone and state labels, or its model, for other tools."""
    from hts_py.cli.terminal import Terminal
    from hts_py.experiments.dumping import Dump, stage_products

    files = Dump(output, file_format is DumpFormat.raw)
    with Terminal(resumes=False) as terminal:
        terminal.begin("dump")
        if part is DumpedPart.features:
            written = files.features(stage_products(experiment, "features", data, output, terminal))
        elif part is DumpedPart.alignments:
            written = files.alignments(stage_products(experiment, "align", data, output, terminal))
        else:
            written = files.model(experiment)
    print(f"Wrote {written} in {output}")
