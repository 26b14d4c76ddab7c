"""Writing a run's alignment as HTS labels and Praat TextGrids."""

from collections.abc import Mapping
from pathlib import Path

from hts_py.corpus.utterances import Utterance
from hts_py.files import write_atomically
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.segmentation import Segment, Segmentation
from hts_py.text.any_language.labels import unescape_phone
from hts_py.text.formats import ESCAPED_FORMATS
from hts_py.text.labels import TICKS_PER_SECOND, Labels, centre_phone, format_labels
from hts_py.text.reader import Reader
from hts_py.text.textgrid import format_textgrid


def timed_phones(
    segment: Segment, utterance: Utterance, reader: Reader, frame_seconds: float
) -> list[tuple[float, str]]:
    """Each phone's end in seconds, and its plain name."""
    ends = [*(segment.durations.sum(axis=1).cumsum()[:-1] * frame_seconds), utterance.seconds]
    names = map(centre_phone, segment.contexts)
    return list(zip(ends, map(unescape_phone, names) if reader.label_format in ESCAPED_FORMATS else names, strict=True))


def _timed_words(phones: list[tuple[float, str]], utterance: Utterance, reader: Reader) -> list[tuple[float, str]]:
    words, index = [], 0
    for word in utterance.words:
        if phones[index][1] in (reader.edge, reader.pause):
            words.append((phones[index][0], ""))
            index += 1
        index += len(word.phones)
        words.append((phones[index - 1][0], word.text))
    return [*words, (phones[-1][0], "")]


def write_alignments(products: Mapping[str, Path], folder: Path) -> int:
    """Write full/ and mono/ labels and textgrid/ files. Returns the number of utterances."""
    prepared, seconds = Prepared.load(products["corpus"]), FeatureStore(products["features"]).analysis.grid.seconds
    segments = list(Segmentation.load(products["segmentation"]))
    for segment in segments:
        utterance = prepared.utterances[segment.utterance]
        phones = timed_phones(segment, utterance, prepared.reader, seconds)
        ticks = tuple(end * TICKS_PER_SECOND for end, _ in phones)
        for kind, names in (("full", segment.contexts), ("mono", [name for _, name in phones])):
            write_atomically(folder / kind / f"{utterance.id}.lab", format_labels(Labels(tuple(names), ticks)))
        tiers = {"words": _timed_words(phones, utterance, prepared.reader)} if utterance.words else {}
        write_atomically(folder / "textgrid" / f"{utterance.id}.TextGrid", format_textgrid(tiers | {"phones": phones}))
    return len(segments)
