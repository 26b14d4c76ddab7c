"""Finding a pretrained model: in a folder, or by its name on the Hugging Face hub."""

import logging
import re
from pathlib import Path
from typing import Any

from hts_py.errors import InputError, writing_in
from hts_py.files import read_json

log = logging.getLogger(__name__)

_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*")
_SETTINGS = ["*.json", "merges.txt"]
_WEIGHTS = ["model.safetensors", "model-*.safetensors"]  # the other formats are pickles, which can run code


def _has_weights(folder: Path) -> bool:
    return any(any(folder.glob(pattern)) for pattern in _WEIGHTS)


def _from_hub(name: str, patterns: list[str], remedy: str) -> Path:
    """The cache comes first, so a model that has been fetched needs no network, and never changes.

    The weights are fetched last, so a cached folder that has them is whole.
    """
    from huggingface_hub import errors, snapshot_download

    try:
        cached = Path(snapshot_download(name, allow_patterns=patterns, local_files_only=True))
        if _has_weights(cached):
            return cached
    except (OSError, ValueError):
        pass
    log.info("fetching %s from the Hugging Face hub", name)
    try:
        with writing_in("the Hugging Face cache"):
            return Path(snapshot_download(name, allow_patterns=patterns))
    except InputError:
        raise
    except (errors.RepositoryNotFoundError, errors.HFValidationError):
        raise InputError(f"{name}: is no folder, and the Hugging Face hub has no such open model. {remedy}") from None
    except Exception as error:  # the hub's client passes on the errors of whichever HTTP library it uses
        cause = type(error.__cause__ or error).__name__
        raise InputError(
            f"{name}: is no folder, and could not be fetched from the Hugging Face hub ({cause}). "
            f"Check the name and the network. {remedy}"
        ) from None


def model_folder(name: str, setting: str, *, weights: bool = True) -> Path:
    """The folder that holds this model, fetched if need be. `setting` is the option or key that named it.

    Call it first without `weights`, which fetches the small files, to refuse a wrong choice before a long download.
    """
    remedy = f"Give {setting} a model's name on the hub, or a folder with its config.json and model.safetensors."
    folder = Path(name).expanduser()
    if not folder.is_dir():
        if not _HUB_NAME.fullmatch(name):
            raise InputError(f"{name}: is no folder, nor a name of the form owner/model. {remedy}")
        folder = _from_hub(name, _WEIGHTS if weights else _SETTINGS, remedy)
    if not (folder / "config.json").is_file() or (weights and not _has_weights(folder)):
        raise InputError(f"{name}: lacks config.json or model.safetensors, or was not fetched whole. {remedy}")
    return folder.resolve()


def model_settings(path: Path) -> dict[str, Any]:
    """One of a model's JSON files."""
    try:
        return dict(read_json(path))
    except (OSError, ValueError, TypeError) as error:
        raise unloadable(path.parent, error) from None


def unloadable(folder: Path, error: Exception) -> InputError:
    """What to raise when a library cannot make a model from this folder."""
    reason = str(error).partition("\n")[0][:200]
    return InputError(f"{folder}: its model cannot be loaded ({reason}). Fetch or copy the whole model again.")
