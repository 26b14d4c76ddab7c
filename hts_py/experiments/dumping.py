"""An experiment's features, alignments and model, in files that other tools read."""

import io
import re
import tempfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hts_py.engine.experiment_folder import Experiment, read_manifest
from hts_py.engine.observer import Observer
from hts_py.errors import InputError
from hts_py.experiments.corpus_location import refuse_writing_in_corpus
from hts_py.experiments.request import Request
from hts_py.files import write_atomically, write_json
from hts_py.stages.feature_files import DESCRIPTION, FEATURES_FORMAT, LOG_F0S, SPECTRA, UNVOICED
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segmentation
from hts_py.text.labels import TICKS_PER_SECOND, Labels, format_labels
from hts_py.text.questions import format_questions
from hts_py.types import LOG_F0, SPECTRUM, Array
from hts_py.voice.loading import load_trained_voice

MODEL_FORMAT = 1
_FIRST_STATE = 2  # HTK counts a model's entry as its state 1


def stage_products(
    experiment: Path, stage: str, data: Path | None, output: Path, observer: Observer
) -> Mapping[str, Path]:
    """What the experiment's run had made by the end of this stage. Results that are gone are computed again."""
    manifest = read_manifest(experiment)
    if stage not in manifest["stages"] or stage in manifest.get("outdated", ()):
        raise InputError(f"{experiment}: has not been run through {stage}. Run it, or name one point of a sweep.")
    if not data:
        data = Path(manifest["data"]) if Path(manifest.get("data") or experiment / "none").is_dir() else Path("data")
    with tempfile.TemporaryDirectory() as scratch:
        request = Request(str(experiment / "config.yaml"), stop_stage=stage, data=data, exp=Path(scratch))
        refuse_writing_in_corpus(request.config(Observer()), output)
        outcome = request.run(Observer())
        if Experiment(Path(scratch)).fingerprints()[stage] != manifest["stages"][stage]["fingerprint"]:
            message = (
                f"the corpus, config.yaml or hts-py has changed since {experiment} was run, so this may differ from it"
            )
            observer.message(message, warning=True)
    return outcome.products


@dataclass(frozen=True)
class Dump:
    """Each method returns a phrase for what it wrote."""

    folder: Path
    is_raw: bool = False  # headerless little-endian 32-bit floats, in place of NumPy files

    def _write(self, stem: str, raw_suffix: str, values: Array) -> str:
        name, buffer = f"{stem}.{raw_suffix if self.is_raw else 'npy'}", io.BytesIO()
        if self.is_raw:
            buffer.write(values.astype("<f4").tobytes())
        else:
            np.save(buffer, values, allow_pickle=False)
        write_atomically(self.folder / name, buffer.getvalue())
        return name

    def _write_lists(self, training: list[str], test: list[str]) -> None:
        for name, ids in (("train", training), ("test", test)):
            write_atomically(self.folder / f"{name}.list", "".join(f"{one}\n" for one in ids))

    def features(self, products: Mapping[str, Path]) -> str:
        prepared, store = Prepared.load(products["corpus"]), FeatureStore(products["recorded"])
        ids = [utterance.id for utterance in prepared.utterances]
        for index, name in enumerate(ids):
            features = store.as_recorded(index)
            self._write(f"{SPECTRA}/{name}", SPECTRA, features[SPECTRUM])
            log_f0 = np.nan_to_num(features[LOG_F0], nan=UNVOICED) if self.is_raw else features[LOG_F0]
            self._write(f"{LOG_F0S}/{name}", LOG_F0S, log_f0)
        self._write_lists(ids[: prepared.training], ids[prepared.training :])
        write_json(self.folder / DESCRIPTION, {"format_version": FEATURES_FORMAT, "analysis": asdict(store.analysis)})
        return f"{SPECTRA} ({store.sizes[SPECTRUM]} values a frame) and {LOG_F0S} for {len(ids)} utterances"

    def alignments(self, products: Mapping[str, Path]) -> str:
        utterances, segmentation = (
            Prepared.load(products["corpus"]).utterances,
            Segmentation.load(products["segmentation"]),
        )
        frame_ticks = FeatureStore(products["recorded"]).analysis.grid.seconds * TICKS_PER_SECOND
        for segment in segmentation:
            states, ends = segment.durations.shape[1], segment.boundaries[1:] * frame_ticks
            numbered = [f"{context}[{_FIRST_STATE + n}]" for context in segment.contexts for n in range(states)]
            for kind, names, times in (
                ("phone", segment.contexts, ends[states - 1 :: states]),
                ("state", numbered, ends),
            ):
                text = format_labels(Labels(tuple(names), tuple(times.tolist())))
                write_atomically(self.folder / kind / f"{utterances[segment.utterance].id}.lab", text)
        training, test = (
            [utterances[s.utterance].id for s in part] for part in (segmentation.training, segmentation.test)
        )
        self._write_lists(training, test)
        return f"phone and state labels for {len(training) + len(test)} utterances"

    def _with_arrays_written(self, value: Any, path: tuple[str, ...]) -> Any:
        """The value, with each array replaced by the name and shape of its file."""
        if isinstance(value, np.ndarray):
            stem = "/".join(re.sub(r"[^\w-]", "_", part) or "_" for part in path)
            return {"file": self._write(stem, "f32", value), "shape": value.shape}
        if isinstance(value, dict):
            return {name: self._with_arrays_written(inner, (*path, name)) for name, inner in value.items()}
        if isinstance(value, list | tuple):
            return [self._with_arrays_written(inner, (*path, str(number))) for number, inner in enumerate(value)]
        return value

    def model(self, voice_path: Path) -> str:
        voice = load_trained_voice(voice_path)
        content = {name: value for name, value in asdict(voice.model).items() if name != "questions"}
        content |= {"networks": [*map(asdict, voice.networks)], "source": voice.vocoder.learned}
        about = {"format_version": MODEL_FORMAT, "analysis": asdict(voice.vocoder.analysis)}
        write_json(self.folder / "model.json", about | self._with_arrays_written(content, ()))
        write_atomically(self.folder / "questions.hed", format_questions(voice.model.questions))
        return "the model's arrays, their index model.json, and questions.hed"
