"""Acoustic models, as stages hand them on."""

from dataclasses import asdict
from pathlib import Path

from hts_py.hmm.model import AcousticModel
from hts_py.plain import from_plain
from hts_py.stages.records.files import load_result, save_result


def save_model(folder: Path, model: AcousticModel) -> None:
    save_result(folder, "model", asdict(model))


def load_model(folder: Path) -> AcousticModel:
    return from_plain(AcousticModel, load_result(folder, "model"))
