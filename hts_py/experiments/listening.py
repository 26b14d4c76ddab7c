"""Listening tests on disk: from experiments or folders of audio to a page, and from answer files to tables."""

import json
from collections.abc import Sequence
from pathlib import Path

from hts_py.corpus.audio import Recording, read_native, resample, wav_bytes
from hts_py.errors import InputError
from hts_py.evaluation.listening import LISTENING_FORMAT, build_test
from hts_py.evaluation.listening_scores import Answer, decode_answers, score_answers
from hts_py.evaluation.tables import Table
from hts_py.experiments.audio_folders import audio_in
from hts_py.experiments.report import ExperimentView
from hts_py.files import read_text, write_atomically, write_json

MAX_TRIALS = 2000


def _named(systems: Sequence[str]) -> dict[str, Path]:
    """NAME=FOLDER names a system; otherwise the folder does, with its parents if two are alike."""
    pairs = [
        (s.partition("=")[0], Path(s.partition("=")[2])) if "=" in s and not Path(s).exists() else ("", Path(s))
        for s in systems
    ]
    short = [name or path.resolve().name for name, path in pairs]
    named = {
        name if short.count(name) == 1 else given or str(path): path
        for name, (given, path) in zip(short, pairs, strict=True)
    }
    if len(named) < len(systems):
        raise InputError("two systems have one name. Name each as NAME=FOLDER.")
    return named


def write_test(
    kind: str, systems: Sequence[str], reference: Path | None, sentences: int, question: str | None, folder: Path
) -> int:
    """Write site/, for listeners, and key.json, which they must not see. Returns the number of trials."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: is not empty, and answers to a test there would be lost. Choose a new folder.")
    named = _named(systems)
    if kind != "mos" and len(named) < 2:
        raise InputError(f"an {kind.upper()} test compares systems. Give at least two.")
    files = [audio_in(path, "free") for path in named.values()] + (
        [audio_in(reference, "natural")] if reference else []
    )
    shared = [name for name in files[0] if all(name in other for other in files)][:sentences]
    if not shared:
        raise InputError(
            "the systems and the reference have no file name in common. Give the same sentence the same name."
        )
    if len(shared) * (len(named) if kind == "mos" else len(named) * (len(named) - 1) // 2) > MAX_TRIALS:
        raise InputError(f"that is over {MAX_TRIALS} trials. Use fewer systems, or lower --sentences.")
    native = [{name: read_native(Recording(str(paths[name])), max_seconds=120) for name in shared} for paths in files]
    rate = max(rate for group in native for _, rate in group.values())
    audio = [
        {name: resample(samples, old_rate, rate) for name, (samples, old_rate) in group.items()} for group in native
    ]
    texts = next((ExperimentView(path).texts for path in named.values() if (path / "metrics.json").is_file()), {})
    test = build_test(
        kind, dict(zip(named, audio, strict=False)), audio[-1] if reference else None, texts, rate, question
    )
    for name, samples in test.audio.items():
        write_atomically(folder / "site" / "audio" / name, wav_bytes([samples], rate))
    write_json(folder / "key.json", test.key)
    write_atomically(folder / "site" / "index.html", test.page)
    return len(test.key["trials"])


def score_test(test: Path, answer_files: Sequence[Path]) -> tuple[dict[str, Table], list[Answer]]:
    """A listener who saved twice counts once, by the file with the most answers."""
    key_file = test / "key.json" if test.is_dir() else test
    try:
        key = json.loads(read_text(key_file))
        if key["format_version"] > LISTENING_FORMAT or not (key["trials"] and key["systems"] and key["kind"]):
            raise ValueError
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{key_file}: is not a key that this release reads. Name the folder that `listen` wrote."
        ) from None
    sessions: dict[str, list[Answer]] = {}
    for path in (p for given in answer_files for p in (sorted(given.glob("*.json")) if given.is_dir() else [given])):
        try:
            answers = [] if path.resolve() == key_file.resolve() else decode_answers(key, json.loads(read_text(path)))
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"{path}: is not an answers file of this test ({error}). Leave it out.") from None
        if answers and len(answers) >= len(sessions.get(answers[0].session, ())):
            sessions[answers[0].session] = answers
    if not sessions:
        raise InputError("there are no answers to score. Name the files that listeners saved, or their folder.")
    everything = [answer for answers in sessions.values() for answer in answers]
    return score_answers(key, everything), everything
