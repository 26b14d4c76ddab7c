"""Layering and checking configs."""

import difflib
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import yaml
from pydantic import TypeAdapter, ValidationError

from hts_py.config import shipped
from hts_py.config.schema import CONFIG_FORMAT, PATH_KEYS, Config
from hts_py.config.shipped import find_file
from hts_py.config.yaml_files import KeyPath, parse_yaml, read_yaml
from hts_py.errors import InputError, suggest
from hts_py.excitation import source_class, source_names

# Overrides that a file gives, with the folder where their relative paths start.
FileSettings = tuple[Path, Sequence[tuple[str, Any]]]

# Mappings whose keys are the user's own.
_OPEN_KEYS = {("download", "sha256")}


def _dotted(tree: Mapping[str, Any], prefix: str = "") -> list[str]:
    inner = [_dotted(value, f"{prefix}{name}.") for name, value in tree.items() if isinstance(value, dict)]
    return [f"{prefix}{name}" for name in tree] + [name for names in inner for name in names]


def _as_paths(value: Any, base: Path, keywords: Sequence[str]) -> Any:
    if isinstance(value, list):
        return [_as_paths(item, base, keywords) for item in value]
    if not isinstance(value, str) or value in keywords or ("learn" in keywords and value in shipped.phone_sets()):
        return value
    return str((base / os.path.expanduser(value)).resolve())


@dataclass
class _Layers:
    values: dict[str, Any]
    places: dict[KeyPath, str] = field(default_factory=dict)

    def _refuse(self, path: KeyPath, known: Mapping[str, Any], where: str) -> InputError:
        name = ".".join(path)
        elsewhere = [other for other in _dotted(self.values) if other.endswith(f".{path[-1]}")]
        siblings = [".".join((*path[:-1], sibling)) for sibling in known]
        close = [".".join((*path[:-1], c)) for c in difflib.get_close_matches(path[-1], known, 1, 0.7)] or elsewhere
        advice = f"Did you mean {close[0]}?" if close else suggest(name, siblings)
        return InputError(f"{where}: unknown config key {name}. {advice}")

    def add(
        self, layer: Mapping[Any, Any], places: Mapping[KeyPath, str], source: str, base: Path, at: KeyPath = ()
    ) -> None:
        """Merge a layer, whose relative paths start at `base`. A dotted key stands for nested ones."""
        for dotted, value in layer.items():
            where = places.get((*at, str(dotted)), source)
            name, _, rest = str(dotted).partition(".")
            path, known = (*at, name), self.values
            for part in at:
                known = known[part]
            if at == ("excitation",) and name in source_names() and name not in known:
                known[name] = asdict(source_class(name)())
            if path == ("format",) and isinstance(value, int) and value > CONFIG_FORMAT:
                raise InputError(f"{where}: config format {value} is newer than this release reads. Upgrade hts-py.")
            if name not in known and at not in _OPEN_KEYS:
                raise self._refuse(path, [*known, *source_names()] if at == ("excitation",) else known, where)  # type: ignore[arg-type]
            if isinstance(known.get(name), dict):
                inner = {rest: value} if rest else {} if value is None else value
                if not isinstance(inner, dict):
                    raise InputError(f"{where}: {'.'.join(path)} is a section. Set its keys: {', '.join(known[name])}.")
                self.add(inner, places, where, base, path)
            elif rest:
                raise InputError(f"{where}: {'.'.join(path)} is a value and has no key {rest}. Set it directly.")
            else:
                if path in PATH_KEYS:
                    value = _as_paths(value, base, PATH_KEYS[path])
                known[name], self.places[path] = value, where

    def add_file(self, path: Path, including: tuple[Path, ...] = ()) -> None:
        """The files that it names under `include` come first, so that its own keys win."""
        layer, places = read_yaml(path)
        names, where = layer.pop("include", None) or [], places.get(("include",))
        for name in names if isinstance(names, list) else [names]:
            known = shipped.recipes() | shipped.systems()
            other = known.get(str(name), path.parent / str(name)).resolve()
            if not other.is_file():
                raise InputError(f"{where}: there is no {name} to include. {suggest(str(name), known)}")
            if other in (*including, path.resolve()):
                raise InputError(f"{where}: {name} includes this file in turn. Remove one of the two.")
            self.add_file(other, (*including, path.resolve()))
        self.add(layer, places, str(path), path.parent)

    def explain(self, error: ValidationError, at: KeyPath = ()) -> InputError:
        lines = []
        for fault in error.errors():
            path = (*at, *(part for part in fault["loc"] if isinstance(part, str)))
            where = next((place for key, place in self.places.items() if key[: len(path)] == path), "config")
            given = (
                f" is {fault['input']!r}"[:80] if isinstance(fault["input"], str | int | float | None | list) else ""
            )
            lines.append(f"{where}: {'.'.join(path)}{given}: {fault['msg'].removeprefix('Value error, ')}.")
        return InputError("\n".join(lines))


def parse_assignments(assignments: Sequence[str]) -> list[tuple[str, Any]]:
    """`--set key.path=value` arguments, with each value read as YAML."""
    parsed = []
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals or not name:
            raise InputError(f"--set {assignment}: write --set key.path=value.")
        parsed.append((name.strip(), parse_yaml(text, f"--set {name}")[0]))
    return parsed


def _refuse_two_sources(systems: Sequence[str]) -> None:
    sources = [name for name in dict.fromkeys(Path(system).stem for system in systems) if name in source_names()]
    if len(sources) > 1:
        raise InputError(f"{' and '.join(sources)} cannot combine: a voice has one source. Run them one at a time.")


def _refuse_lost_trajectory(systems: Sequence[str], config: Config) -> None:
    """`mixtures` turns off a recipe's trajectory training, but must not undo a request for it in silence."""
    if "trajectory" in systems and config.mixtures.enabled and not config.trajectory.enabled:
        raise InputError(
            "mixtures and trajectory cannot combine: trajectory training needs one Gaussian in each state. "
            "Run them one at a time."
        )


def load_config(
    recipe: str | None,
    confs: Sequence[str] = (),
    overrides: Sequence[tuple[str, Any]] = (),
    from_file: FileSettings | None = None,
) -> Config:
    """Layer the defaults, the recipe, each conf and each override."""
    _refuse_two_sources(confs)
    layers = _Layers(read_yaml(shipped.CONF / "default.yaml")[0])
    if recipe:
        layers.add_file(find_file(recipe, shipped.recipes(), "recipe"))
    for conf in confs:
        layers.add_file(find_file(conf, shipped.systems(), "system"))
    if from_file:
        for name, value in from_file[1]:
            layers.add({name: value}, {}, name, from_file[0])
    for name, value in overrides:
        layers.add({name: value}, {}, f"--set {name}", Path())
    excitation = layers.values["excitation"]
    if (
        excitation["preferred"]
        and ("excitation", "model") not in layers.places
        and excitation["model"] not in excitation
    ):
        excitation["model"] = excitation["preferred"]
        layers.places["excitation", "model"] = layers.places["excitation", "preferred"]
    chosen = excitation["model"]
    if chosen not in source_names():
        where = layers.places["excitation", "model"]
        raise InputError(f"{where}: unknown source {chosen}. {suggest(str(chosen), source_names())}")
    # Only the chosen source's settings are kept, written out in full.
    settings = excitation.get(chosen, {})
    layers.values["excitation"] = {name: value for name, value in excitation.items() if name not in source_names()}
    if fields(source_class(chosen)):
        try:
            layers.values["excitation"][chosen] = asdict(TypeAdapter(source_class(chosen)).validate_python(settings))
        except ValidationError as error:
            raise layers.explain(error, ("excitation", chosen)) from None
    try:
        config = Config.model_validate(layers.values)
    except ValidationError as error:
        raise layers.explain(error) from None
    if reason := config.conflict():
        raise InputError(reason)
    _refuse_lost_trajectory(confs, config)
    return config


def dump_config(config: Config) -> str:
    return yaml.safe_dump(config.model_dump(mode="json"), sort_keys=False, allow_unicode=True, width=120)
