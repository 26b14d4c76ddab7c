"""These tests run one stage at a time on a few sentences, and look at what each of its parts did to its result."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
import soundfile
from helpers import SENTENCES, say

from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import load_result
from hts_py.stages.records.models import load_model
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.segmentation import Segmentation
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.trained import Delivery

TINY = {"corpus.max_train": 4, "corpus.test_count": 1, "monophone.flat_start_passes": 3}
LOADERS = {
    "corpus": Prepared.load,
    "features": FeatureStore,
    "monophones": Monophones.load,
    "segmentation": Segmentation.load,
    "model": load_model,
    "source": lambda folder: load_result(folder, "source"),
    "mapping": lambda folder: load_result(folder, "mapping"),
    "voice": lambda folder: load_trained_voice(folder / "published"),
}


@dataclass
class Result:
    """What one stage of an experiment made. Each of `LOADERS` is an attribute."""

    experiment: Path
    store: Path
    stage: str

    def __post_init__(self):
        record = json.loads((self.experiment / "experiment.json").read_text())["stages"][self.stage]
        self.folder, self.facts = self.store / self.stage / record["fingerprint"], record["facts"]
        self.problems = {problem["kind"]: problem["message"] for problem in record["problems"]}
        self.passes = [name for name, _ in self.facts.get("likelihoods", [])]

    def __getattr__(self, product):
        return LOADERS[product](self.folder)

    def of(self, stage):
        return Result(self.experiment, self.store, stage)


@pytest.fixture(scope="session")
def run(train, store):
    """Runs a tiny experiment as far as `stage`."""
    results = {}

    def run(stage, settings=None, *conf, **options):
        if (key := repr((stage, settings or {}, conf, options))) not in results:
            folder = train(*conf, settings=TINY | (settings or {}), stop_stage=stage, **options)
            results[key] = Result(folder, store, stage)
        return results[key]

    return run


@pytest.fixture(scope="session")
def changed_corpus(spoken, tmp_path_factory):
    """Makes a corpus of the first few recordings, each passed through `change(samples, number)`."""

    def changed_corpus(change=lambda samples, number: samples, count=5):
        folder = tmp_path_factory.mktemp("changed")
        for number, path in enumerate(sorted(spoken.glob("*.wav"))[:count]):
            soundfile.write(folder / path.name, change(soundfile.read(path)[0], number), 16000)
            shutil.copy(path.with_suffix(".txt"), folder)
        return folder

    return changed_corpus


@pytest.fixture(scope="session")
def two_speakers(changed_corpus, builtin):
    """The second is slower, and eight semitones lower."""

    def change(samples, number):
        return samples if number < 4 else say(builtin, SENTENCES[number], Delivery(speed=0.8, pitch=-8))

    folder = changed_corpus(change, 8)
    (folder / "utt2spk").write_text("".join(f"s0{n} {'high' if n < 5 else 'low'}\n" for n in range(1, 9)))
    return folder
