"""The command that scores any synthesizer's audio."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from hts_py.cli import options
from hts_py.errors import InputError, suggest
from hts_py.evaluation.extras import SCORE_GROUPS

if TYPE_CHECKING:
    from hts_py.experiments.scoring import FolderScores


def _groups(lists: list[str]) -> set[str]:
    names = {name.strip() for names in lists for name in names.split(",")}
    for name in sorted(names - set(SCORE_GROUPS)):
        raise InputError(f"there are no scores called {name}. {suggest(name, SCORE_GROUPS)}")
    return names


def _print_scores(scores: "FolderScores") -> None:
    from hts_py.cli.terminal import console, print_table
    from hts_py.evaluation.headings import AUDIO_SCORES
    from hts_py.experiments.scoring import MARGINS

    values, rows = scores.values, []
    for name, title in (item for group in SCORE_GROUPS for item in AUDIO_SCORES[group].items()):
        margin = values[MARGINS[name]] if name in MARGINS else None
        detail = f"of {values['words']} words" if name == "wer" and values["words"] else ""
        rows.append((title, values[name], detail if margin is None else f"± {margin:.3f}"))
    print_table([f"Files: {values['files']}", "", ""], rows)
    if values["opinion"] is not None or values["likeness"] is not None:
        console.print("Opinion and likeness are models' predictions, and no listening test.")
    console.print()
    for group, reason in scores.reasons.items():
        console.print(f"{group}: {reason}")


def score(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder of audio, or an experiment for its wav/free.")],
    reference: Annotated[
        Path | None, Option(metavar="DIR", help="The speaker's recordings. Files pair up by name.")
    ] = None,
    prompts: Annotated[Path | None, Option(metavar="FILE", help="What each file says, for word errors.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object, with null for a missing score.")] = False,
    only: Annotated[
        list[str] | None, Option(metavar="NAMES", help=f"Only these, with commas: {', '.join(SCORE_GROUPS)}.")
    ] = None,
    skip: Annotated[
        list[str] | None, Option(metavar="NAMES", help="All but these. words and opinion are the slow ones.")
    ] = None,
    nj: options.Jobs = None,
) -> None:
    """Score any synthesizer's audio: distortion, pitch, word errors, predicted opinion and likeness."""
    from hts_py.engine.parallel import ParallelMap
    from hts_py.experiments.scoring import score_folder

    skipped = _groups(skip or []) | (set(SCORE_GROUPS) - _groups(only) if only else set())
    scores = score_folder(folder, reference, prompts, skipped, ParallelMap(nj))
    if as_json:
        print(json.dumps({key: round(x, 4) if isinstance(x, float) else x for key, x in scores.values.items()}))
    else:
        _print_scores(scores)
    for note in scores.notes:
        print(f"warning: {note}", file=sys.stderr)
