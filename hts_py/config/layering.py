"""Layering and checking configs."""

import difflib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, asdict, dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any

import yaml
from pydantic import TypeAdapter, ValidationError

from hts_py import plugins
from hts_py.config import shipped
from hts_py.config.remembered import SESSION, remembered_assignments
from hts_py.config.schema import CONFIG_FORMAT, MODEL_KEYS, PATH_KEYS, Config, Excitation
from hts_py.config.shipped import find_file
from hts_py.config.yaml_files import KeyPath, parse_yaml, read_yaml
from hts_py.errors import InputError, located, suggest
from hts_py.excitation import builtin_sources, source_class, source_module, source_names
from hts_py.excitation.base import Source
from hts_py.text.front_end import builtin_front_ends, front_end_class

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


@dataclass(frozen=True)
class _Layer:
    values: dict[Any, Any]
    places: Mapping[KeyPath, str]  # the file and line of each key
    source: str
    base: Path  # where its relative paths start


def _file_layers(path: Path, including: tuple[Path, ...] = ()) -> Iterator[_Layer]:
    """A file's layers. The files that it names under `include` come first, so that its own keys win."""
    values, places = read_yaml(path)
    names, where = values.pop("include", None) or [], places.get(("include",))
    for name in names if isinstance(names, list) else [names]:
        known = shipped.recipes() | shipped.systems()
        other = known.get(str(name), path.parent / str(name)).resolve()
        if not other.is_file():
            raise InputError(f"{where}: there is no {name} to include. {suggest(str(name), known)}")
        if other in (*including, path.resolve()):
            raise InputError(f"{where}: {name} includes this file in turn. Remove one of the two.")
        yield from _file_layers(other, (*including, path.resolve()))
    yield _Layer(values, places, str(path), path.parent)


def _take_plugins(layers: Sequence[_Layer]) -> list[str]:
    """Remove `plugins` from every layer, and return all that they name. A later plugin replaces one of its name."""
    named: dict[str, str] = {}
    for layer in layers:
        listed = layer.values.pop("plugins", None) or []
        for given in listed if isinstance(listed, list) else [listed]:
            if not isinstance(given, str):
                where = layer.places.get(("plugins",), layer.source)
                raise InputError(f"{where}: plugins has {given!r}. List the names of modules, or .py files.")
            named[plugins.name_of(given)] = _as_paths(given, layer.base, ()) if plugins.is_path(given) else given
    for section in (str(key).partition(".")[0] for layer in layers for key in layer.values):
        if section not in Config.model_fields and plugins.is_installed(section):
            named.setdefault(section, section)
    return list(named.values())


def _defaults(kind: Any, place: str) -> dict[str, Any]:
    """The settings of a source or of a plugin's stage, which are the fields of its dataclass."""
    if not is_dataclass(kind) or any(f.default is MISSING and f.default_factory is MISSING for f in fields(kind)):
        raise InputError(f"{place}: must be a dataclass whose fields all have defaults. See docs/plugins.md.")
    try:
        return asdict(kind())  # type: ignore[operator]
    except (TypeError, ValueError) as error:
        raise InputError(f"{place}: cannot be made with its defaults ({error}). See docs/plugins.md.") from None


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
            if at == ("excitation",) and name not in known and source_module(name):
                known[name] = _defaults(source_class(name), f"the source {name}")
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
                if path == ("average", "corpora"):
                    value = _further_corpora(value, where, base)
                elif path in PATH_KEYS:
                    value = _as_paths(value, base, PATH_KEYS[path])
                elif path in MODEL_KEYS and isinstance(value, str) and os.path.isdir(_as_paths(value, base, ())):
                    value = _as_paths(value, base, ())
                known[name], self.places[path] = value, where

    def add_remembered(self) -> None:
        """What the corpus was recorded with holds for each key that nothing else has set."""
        if isinstance(corpus := self.values["corpus"]["path"], str):
            for name, value in parse_assignments(remembered_assignments(Path(corpus))):
                if tuple(name.split(".")) not in self.places:
                    self.add({name: value}, {}, str(Path(corpus, SESSION)), Path(corpus))

    def add_plugins(self, named: Sequence[str]) -> dict[str, Any]:
        """Load them, and give each stage among them its section. Returns those stages' classes by name."""
        self.values["plugins"], stages = list(named), {}
        for plugin in map(plugins.load, named):
            if source := plugin.get("SOURCE"):
                if plugin.name in builtin_sources() or plugin.name in self.values["excitation"]:
                    raise InputError(f"{plugin.path}: the name {plugin.name} is taken. Rename the plugin.")
                if not (isinstance(source, type) and issubclass(source, Source)):
                    raise InputError(f"{plugin.path}: its SOURCE must be a subclass of hts_py.excitation.base.Source.")
                _defaults(source, f"{plugin.path}: its SOURCE")
            if plugin.get("FRONT_END"):
                if plugin.name in (*builtin_front_ends(), "auto", "none", "en", "ja"):
                    raise InputError(f"{plugin.path}: the name {plugin.name} is taken. Rename the plugin.")
                front_end_class(plugin.name)
            if stage := plugin.get("STAGE"):
                if plugin.name in self.values or hasattr(Config, plugin.name):
                    raise InputError(f"{plugin.path}: the name {plugin.name} is taken. Rename the plugin.")
                self.values[plugin.name], stages[plugin.name] = _defaults(stage, f"{plugin.path}: its STAGE"), stage
        return stages

    def checked(self, kind: Any, settings: Mapping[str, Any], at: KeyPath) -> dict[str, Any]:
        """The settings of a source or of a plugin's stage, written out in full."""
        try:
            return asdict(TypeAdapter(kind).validate_python(settings))
        except ValidationError as error:
            raise self.explain(error, at) from None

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


def _further_corpora(entries: Any, where: str, base: Path) -> list[dict[str, Any]]:
    """Each entry of `average.corpora` as a whole `corpus` section. It shares no setting with the run's own corpus."""
    sections = []
    for entry in entries if isinstance(entries, list) else [entries] if entries else []:
        settings = {"path": entry} if isinstance(entry, str) else entry
        if not (isinstance(settings, dict) and settings.get("path")):
            raise InputError(f"{where}: each of average.corpora needs a path. Write [{{path: DIR, language: de}}].")
        defaults = read_yaml(shipped.CONF / "default.yaml")[0]["corpus"] | {"use_labels": False, "test_count": 0}
        layers = _Layers({"corpus": defaults})
        layers.add({"corpus": settings}, {}, where, base)
        layers.add_remembered()
        sections.append(layers.values["corpus"])
    return sections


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
    sources = [name for name in dict.fromkeys(Path(system).stem for system in systems) if source_module(name)]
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
    files = [find_file(recipe, shipped.recipes(), "recipe")] if recipe else []
    files += [find_file(conf, shipped.systems(), "system") for conf in confs]
    given = [layer for path in files for layer in _file_layers(path)]
    if from_file:
        given += [_Layer({name: value}, {}, name, from_file[0]) for name, value in from_file[1]]
    given += [_Layer({name: value}, {}, f"--set {name}", Path()) for name, value in overrides]
    layers = _Layers(read_yaml(shipped.CONF / "default.yaml")[0])
    stages = layers.add_plugins(_take_plugins(given))  # first, since any layer may set their keys
    _refuse_two_sources(confs)
    for layer in given:
        layers.add(layer.values, layer.places, layer.source, layer.base)
    layers.add_remembered()
    for name, kind in stages.items():
        layers.values[name] = layers.checked(kind, layers.values[name], (name,))
    excitation = layers.values["excitation"]
    if (
        excitation["preferred"]
        and ("excitation", "model") not in layers.places
        and excitation["model"] not in excitation
    ):
        excitation["model"] = excitation["preferred"]
        layers.places["excitation", "model"] = layers.places["excitation", "preferred"]
    chosen = excitation["model"]
    if not source_module(str(chosen)):
        where = layers.places["excitation", "model"]
        raise InputError(f"{where}: unknown source {chosen}. {suggest(str(chosen), source_names())}")
    # Only the chosen source's settings are kept.
    layers.values["excitation"] = {name: excitation[name] for name in Excitation.model_fields}
    if settings := layers.checked(source_class(chosen), excitation.get(chosen, {}), ("excitation", chosen)):
        layers.values["excitation"][chosen] = settings
    try:
        config = Config.model_validate(layers.values)
    except ValidationError as error:
        raise layers.explain(error) from None
    if config.corpus.front_end != "auto":
        with located(layers.places["corpus", "front_end"]):
            front_end_class(config.corpus.front_end)
    if reason := config.conflict():
        raise InputError(reason)
    _refuse_lost_trajectory(confs, config)
    return config


def changed_training(config: Config) -> str | None:
    """A section that only training from scratch uses, and whose values are neither the defaults nor those of `best`.

    Values are compared, and not who set them, because an experiment's config.yaml sets every key and may be edited.
    """
    usual = [load_config(None, confs) for confs in ((), ("best",))]
    sections = ("cluster", "trajectory")
    return next((name for name in sections if all(getattr(config, name) != getattr(u, name) for u in usual)), None)


def dump_config(config: Config) -> str:
    return yaml.safe_dump(config.model_dump(mode="json"), sort_keys=False, allow_unicode=True, width=120)
