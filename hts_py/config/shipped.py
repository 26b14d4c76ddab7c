"""The recipes and configs that ship with the package."""

from collections.abc import Mapping
from pathlib import Path

from hts_py.errors import InputError, suggest

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries them inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
CONF, RECIPES = _ROOT / "conf", _ROOT / "recipes"


def recipes() -> dict[str, Path]:
    return {path.parent.name: path for path in sorted(RECIPES.glob("*/recipe.yaml"))}


def systems() -> dict[str, Path]:
    return {path.stem: path for path in sorted(CONF.glob("*.yaml")) if path.stem != "default"}


def sweeps() -> dict[str, Path]:
    return {path.stem: path for path in sorted(CONF.glob("sweeps/*.yaml"))}


def phone_sets() -> dict[str, Path]:
    return {path.stem: path for path in sorted(CONF.glob("phonesets/*.yaml"))}


def summary(path: Path) -> str:
    """A shipped YAML file's first line is a comment that says what it is."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def find_file(name: str, known: Mapping[str, Path], what: str) -> Path:
    """A shipped file by its name, or the user's own by its path."""
    if name in known:
        return known[name]
    path = Path(name) / "recipe.yaml" if Path(name).is_dir() else Path(name)
    if not path.is_file():
        raise InputError(f"{name}: is neither a {what} nor a YAML file. {suggest(name, known)}")
    return path
