"""From the products of earlier stages to what a network learns from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from hts_py.engine.parallel import ParallelMap
from hts_py.hmm.streams import Stream
from hts_py.hmm.trees import TiedStream
from hts_py.network.objective import Example
from hts_py.network.phonetic import PhoneticInputs
from hts_py.plain import from_plain
from hts_py.stages.records.features import SOURCE_FEATURES, FeatureStore
from hts_py.stages.records.files import load_result
from hts_py.stages.records.segmentation import Segment
from hts_py.text.any_language.labels import unescape_phone
from hts_py.text.labels import centre_phone
from hts_py.text.phonetic import PhoneSet
from hts_py.types import Array, Features


def _source_folder(inputs: Mapping[str, Path]) -> Path | None:
    """Where the source's streams are kept. None if it has none that change from frame to frame."""
    return folder if "source" in inputs and (folder := inputs["source"] / SOURCE_FEATURES).is_dir() else None


def source_streams(inputs: Mapping[str, Path]) -> list[Stream]:
    if not _source_folder(inputs):
        return []
    return [tied.stream for tied in from_plain(list[TiedStream], load_result(inputs["source"], "source")["streams"])]


def training_features(
    inputs: Mapping[str, Path], store: Sequence[Features], segments: Sequence[Segment]
) -> list[Features]:
    """Of all the training segments, without their padding, and with the source's streams."""
    features = [{name: values[s.kept] for name, values in store[s.utterance].items()} for s in segments]
    if folder := _source_folder(inputs):
        of_source = FeatureStore(folder)
        return [found | of_source[number] for number, found in enumerate(features)]
    return list(features)


def silent_phones(contexts: Sequence[str], phone_set: PhoneSet) -> Array:
    return np.array([unescape_phone(centre_phone(context)) in phone_set.silences for context in contexts])


def phonetic_example(inputs: PhoneticInputs, segment: Segment) -> Example:
    """A segment's inputs and durations, with its `features` left empty."""
    values = inputs(segment.contexts).astype(np.float16)  # ample for inputs, which take much of the memory
    return Example(values, segment.trimmed().durations, silent_phones(segment.contexts, inputs.phone_set), {})


def phonetic_examples(
    inputs: PhoneticInputs, segments: Sequence[Segment], features: Sequence[Features], parallel: ParallelMap
) -> list[Example]:
    examples = parallel.batched(partial(phonetic_example, inputs), segments, 64)
    return [replace(example, features=of_frames) for example, of_frames in zip(examples, features, strict=True)]
