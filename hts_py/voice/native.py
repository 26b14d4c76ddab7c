"""The native voice file, `.htspy`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from hts_py.archive import load_archive, save_archive
from hts_py.dsp.analysis import Analysis
from hts_py.errors import InputError
from hts_py.excitation import source_class
from hts_py.hmm.model import AcousticModel
from hts_py.mapping.repository import LsfMapping
from hts_py.plain import from_plain
from hts_py.text.reader import Reader
from hts_py.voice.trained import Settings, TrainedVoice
from hts_py.voice.validation import check_voice
from hts_py.voice.vocoder import Vocoder

FORMAT_VERSION = 2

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
    content = {
        "about": voice.about,
        "analysis": asdict(vocoder.analysis),
        "settings": asdict(voice.settings),
        "reader": asdict(voice.reader),
        "source": {"name": vocoder.source.name, "settings": asdict(vocoder.source), "learned": vocoder.learned},
        "model": asdict(voice.model),
        "mapping": voice.mapping and asdict(voice.mapping),
    }
    save_archive(path, "voice", FORMAT_VERSION, content)


def load_native(path: Path) -> TrainedVoice:
    content = load_archive(path, "voice", FORMAT_VERSION, {1: _upgrade_version_1})
    try:
        stored = content["source"]
        source = from_plain(source_class(stored["name"]), stored["settings"])
        vocoder = Vocoder(from_plain(Analysis, content["analysis"]), source, stored["learned"])
        model, reader = from_plain(AcousticModel, content["model"]), from_plain(Reader, content["reader"])
        mapping = content["mapping"] and from_plain(LsfMapping, content["mapping"])
        return check_voice(
            TrainedVoice(
                model, vocoder, reader, from_plain(Settings, content["settings"]), dict(content["about"]), mapping
            )
        )
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        raise InputError(f"{path}: is damaged or from a newer hts-py ({error}). Copy it again, or upgrade.") from None
