"""Predicted enjoyment and production quality, under Audiobox Aesthetics (Tjandra et al., 2025)."""

import io
import warnings
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from hts_py.errors import InputError
from hts_py.evaluation.hub import model_folder, model_settings, unloadable
from hts_py.types import Array

WINDOW_SECONDS = 10
_AXES = {"enjoyment": "CE", "quality": "PQ"}  # the model's names for them


@cache
def _network(folder: Path) -> Any:
    # The loader prints a line, and the model uses deprecated parts of PyTorch.
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        # The package's own predictor imports torchaudio, which fails beside a PyTorch of another version.
        from audiobox_aesthetics.model.aes import AesMultiOutput

        try:
            return AesMultiOutput.from_pretrained(str(folder), strict=True).eval()
        except Exception as error:
            raise unloadable(folder, error) from None


@dataclass(frozen=True)
class Aesthetics:
    folder: Path

    @classmethod
    def find(cls, name: str, setting: str) -> "Aesthetics":
        """The model in this folder, or with this name on the hub. `setting` is the option or key that named it."""
        if "target_transform" not in model_settings(model_folder(name, setting, weights=False) / "config.json"):
            raise InputError(f"{name}: is not an Audiobox Aesthetics model. Change {setting}.")
        return cls(model_folder(name, setting))

    def predict(self, samples: Array) -> dict[str, float]:
        """Enjoyment and quality, each from 1 to 10."""
        import torch

        network = _network(self.folder)
        with torch.inference_mode(), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            standard_scores = network({"wav": torch.as_tensor(samples).reshape(1, 1, -1)})
        scales = network.target_transform
        return {
            name: scales[axis]["mean"] + scales[axis]["std"] * float(standard_scores[axis])
            for name, axis in _AXES.items()
        }
