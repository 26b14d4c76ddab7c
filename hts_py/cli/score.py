"""The command that scores any synthesizer's audio."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from hts_py.cli import options
from hts_py.errors import InputError, suggest
from hts_py.evaluation.extras import AESTHETICS_MODEL, SCORE_GROUPS, WHISPER_MODEL, with_recogniser
from hts_py.text.languages import may_be_english

if TYPE_CHECKING:
    from hts_py.experiments.scoring import FolderScores

_RECOGNISERS = ("pocketsphinx", "whisper")


def _groups(lists: list[str]) -> set[str]:
    names = {name.strip() for names in lists for name in names.split(",")}
    for name in sorted(names - set(SCORE_GROUPS)):
        raise InputError(f"there are no scores called {name}. {suggest(name, SCORE_GROUPS)}")
    return names


def _recogniser(named: str | None, language: str | None, model: str | None) -> str:
    """Whisper's own options choose it. Without them it is PocketSphinx, whichever extras are installed."""
    has_whisper_options = language is not None or model is not None
    chosen = (named or ("whisper" if has_whisper_options else "pocketsphinx")).lower()
    if chosen not in _RECOGNISERS:
        raise InputError(f"there is no recogniser called {named}. {suggest(chosen, _RECOGNISERS)}")
    if chosen == "whisper" and not language:
        raise InputError("Whisper needs the language of the speech. Add --language CODE, such as --language en.")
    if chosen == "pocketsphinx" and (model is not None or not may_be_english(language or "en")):
        raise InputError("PocketSphinx has one model, for US English. Leave out --recogniser to use Whisper.")
    return chosen


def _print_scores(scores: "FolderScores", recogniser: str) -> None:
    from hts_py.cli.terminal import console, print_table
    from hts_py.evaluation.headings import AUDIO_SCORES
    from hts_py.experiments.scoring import MARGINS, json_key

    values, rows = scores.values, []
    groups = with_recogniser(SCORE_GROUPS, recogniser)
    for name, title in ((json_key(name), title) for group in groups for name, title in AUDIO_SCORES[group].items()):
        margin = values[MARGINS[name]] if name in MARGINS else None
        detail = f"of {values['words']} words" if name == "wer" and values["words"] else ""
        rows.append((title, values[name], detail if margin is None else f"± {margin:.3f}"))
    print_table([f"Files: {values['files']}", "", ""], rows)
    if any(values[name] is not None for name in MARGINS):
        console.print("Opinion, enjoyment, quality and likeness are models' predictions, and no listening test.")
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
        list[str] | None, Option(metavar="NAMES", help="All but these. words, opinion and taste are the slow ones.")
    ] = None,
    language: Annotated[
        str | None, Option(metavar="CODE", help="The language of the speech. Word errors are then Whisper's.")
    ] = None,
    recogniser: Annotated[
        str | None,
        Option(metavar="NAME", help="pocketsphinx or whisper.  [default: whisper with --language, else pocketsphinx]"),
    ] = None,
    whisper_model: Annotated[
        str | None, Option(metavar="MODEL", help=f"A name on the hub, or a folder.  [default: {WHISPER_MODEL}]")
    ] = None,
    aesthetics_model: Annotated[
        str, Option(metavar="MODEL", help="For taste: a name on the hub, or a folder.")
    ] = AESTHETICS_MODEL,
    nj: options.Jobs = None,
) -> None:
    """Score any synthesizer's audio: distortion, pitch, word errors, predicted opinion, taste and likeness."""
    from hts_py.engine.parallel import ParallelMap
    from hts_py.experiments.scoring import ModelChoice, score_folder

    skipped = _groups(skip or []) | (set(SCORE_GROUPS) - _groups(only) if only else set())
    chosen = _recogniser(recogniser, language, whisper_model)
    choice = ModelChoice(chosen, language, whisper_model or WHISPER_MODEL, aesthetics_model)
    scores = score_folder(folder, reference, prompts, skipped, choice, ParallelMap(nj))
    if as_json:
        print(json.dumps({key: round(x, 4) if isinstance(x, float) else x for key, x in scores.values.items()}))
        if chosen == "whisper" and "words" in scores.reasons.keys() - skipped:
            print(f"warning: Whisper {scores.reasons['words']}", file=sys.stderr)
    else:
        _print_scores(scores, chosen)
    for note in scores.notes:
        print(f"warning: {note}", file=sys.stderr)
