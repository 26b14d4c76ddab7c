"""Store the half phones that the hybrid synthesizer speaks with, and find their vowels' formants."""

import logging
from dataclasses import asdict, dataclass

import numpy as np

from hts_py.corpus.audio import Recording, read_audio
from hts_py.dsp.pitch import to_f0
from hts_py.errors import InputError
from hts_py.formant.inventory import HalfPhones, Inventory
from hts_py.formant.tracks import RATE
from hts_py.stages.context import Context
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import save_result
from hts_py.stages.records.segmentation import Segment, Segmentation, all_contexts
from hts_py.text.any_language.labels import unescape_phone
from hts_py.text.ipa.sounds import is_nucleus
from hts_py.text.labels import centre_phone
from hts_py.text.phonetic import PhoneSet
from hts_py.types import LOG_F0, SPECTRUM, Array

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Cutter:
    store: FeatureStore
    names: list[str]
    is_vowel: Array
    method: str

    def __call__(self, job: tuple[Recording, Segment]) -> Inventory:
        (recording, segment), analysis = job, self.store.analysis
        kept, features, grid = segment.kept, self.store.as_recorded(segment.utterance), analysis.grid
        samples = np.pad(read_audio(recording, RATE), (0, grid.shift))[kept.start * grid.shift : kept.stop * grid.shift]
        cepstra, f0 = analysis.mel_cepstra(features[SPECTRUM][kept]), to_f0(features[LOG_F0][kept])
        phones = np.array([self.names.index(centre_phone(context)) for context in segment.contexts])
        halves = HalfPhones.of(phones, segment.trimmed().durations, cepstra, f0, grid)
        return Inventory.of_utterance(self.names, halves, self.is_vowel, samples, f0, grid, self.method)


def _vowels(prepared: Prepared, names: list[str]) -> Array:
    if phone_set := PhoneSet.of(prepared.reader):
        plain = map(unescape_phone, names)
        return np.array(
            [name not in phone_set.silences and is_nucleus(phone_set.sounds.get(name, name)) for name in plain]
        )
    return np.isin(
        names, [phone for name, phones in prepared.phone_classes.items() if name.lower() == "vowel" for phone in phones]
    )


def run(context: Context) -> None:
    settings, prepared = context.config.formant, Prepared.load(context.inputs["corpus"])
    store, segments = (
        FeatureStore(context.inputs["recorded"]),
        Segmentation.load(context.inputs["segmentation"]).training,
    )
    minutes = np.cumsum([segment.trimmed().boundaries[-1] for segment in segments]) * store.analysis.grid.seconds / 60
    segments = segments[: max(int(np.searchsorted(minutes, settings.max_minutes)), 1)]
    names = sorted(set(map(centre_phone, all_contexts(segments))))
    if not (is_vowel := _vowels(prepared, names)).any():
        raise InputError("no phone of this corpus is known to be a vowel. Give corpus.phone_set a class called vowel.")
    jobs = [(prepared.utterances[segment.utterance].recording, segment) for segment in segments]
    inventory = Inventory.join(list(context.map.batched(_Cutter(store, names, is_vowel, settings.method), jobs, 4)))
    log.info("%d half phones, from %d utterances", len(inventory.units.sides), len(segments))
    save_result(context.folder, "inventory", asdict(inventory))
