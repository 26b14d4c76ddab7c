"""Acoustic models, as stages hand them on."""

from dataclasses import asdict
from pathlib import Path

from hts_py.hmm.model import AcousticModel
from hts_py.plain import from_plain
from hts_py.stages.records.files import load_result, save_result

SPEAKING = "speaking"  # the name of an adapted model, which lies beside the HSMMs that align for it


def save_model(folder: Path, model: AcousticModel, name: str = "model") -> None:
    save_result(folder, name, asdict(model))


def load_model(folder: Path, name: str = "model") -> AcousticModel:
    return from_plain(AcousticModel, load_result(folder, name))
