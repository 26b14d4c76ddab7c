"""The native voice file, `.htspy`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from hts_py import plugins
from hts_py.archive import load_archive, save_archive
from hts_py.dsp.analysis import Analysis
from hts_py.errors import InputError
from hts_py.excitation import source_class, source_module
from hts_py.hmm.model import AcousticModel
from hts_py.mapping.repository import LsfMapping
from hts_py.network.acoustic import AcousticNetwork
from hts_py.plain import from_plain
from hts_py.text.reader import Reader
from hts_py.voice.trained import Settings, TrainedVoice
from hts_py.voice.validation import check_voice
from hts_py.voice.vocoder import Vocoder

FORMAT_VERSION = 3
_TREES_ALONE = 2  # such a voice is still written in this version, so that earlier releases can open it
_NETWORK_KEYS = ("networks", "foreign_networks")

# What the sources of version 1 did, in terms of the settings that they have gained since.
_SOURCES_OF_VERSION_1: dict[str, dict[str, Any]] = {
    "pulse_noise": {"level_by_band": False},
    "two_band": {"level_by_band": False},
    "aperiodic": {"level_by_band": False},
    "closed_loop": {"level_by_band": False},
    "ilpr": {"level_by_band": False, "harmonics": "peak", "strength": "shape"},
}


def _upgrade_version_1(content: dict[str, Any]) -> None:
    source = content["source"]
    source["settings"] = _SOURCES_OF_VERSION_1.get(source["name"], {}) | source["settings"]


def save_native(voice: TrainedVoice, path: Path) -> None:
    vocoder = voice.vocoder
    content: dict[str, Any] = {
        "about": voice.about,
        "analysis": asdict(vocoder.analysis),
        "settings": asdict(voice.settings),
        "reader": voice.reader.stored(),
        "source": {"name": vocoder.source.name, "settings": asdict(vocoder.source), "learned": vocoder.learned},
        "model": asdict(voice.model),
        "mapping": voice.mapping and asdict(voice.mapping),
    }
    newer: dict[str, Any] = {key: [*map(asdict, getattr(voice, key))] for key in _NETWORK_KEYS if getattr(voice, key)}
    if vocoder.hybrid:
        newer["hybrid"] = asdict(vocoder.hybrid)
    save_archive(path, "voice", FORMAT_VERSION if newer or voice.reader.styles else _TREES_ALONE, content | newer)


def load_native(path: Path) -> TrainedVoice:
    content = load_archive(path, "voice", FORMAT_VERSION, {1: _upgrade_version_1}, limit_memory=True)
    try:
        stored = content["source"]
        if not source_module(stored["name"]):
            raise plugins.missing(path, "source", stored["name"])
        source = from_plain(source_class(stored["name"]), stored["settings"])
        vocoder = Vocoder(from_plain(Analysis, content["analysis"]), source, stored["learned"])
        if "hybrid" in content:
            from hts_py.formant.hybrid import HybridSynthesizer  # slow to import

            vocoder = replace(vocoder, hybrid=from_plain(HybridSynthesizer, content["hybrid"]))
        model, reader = from_plain(AcousticModel, content["model"]), Reader.from_stored(content["reader"])
        mapping = content["mapping"] and from_plain(LsfMapping, content["mapping"])
        own, foreign = (from_plain(tuple[AcousticNetwork, ...], content.get(key, [])) for key in _NETWORK_KEYS)
        settings, about = from_plain(Settings, content["settings"]), dict(content["about"])
        return check_voice(TrainedVoice(model, vocoder, reader, settings, about, mapping, own, foreign))
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise InputError(f"{path}: is damaged or from a newer hts-py ({error}). Copy it again, or upgrade.") from None
