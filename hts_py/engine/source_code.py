"""The code behind a result: every module that a stage imports, however indirectly, and the libraries under them.

Modules are read and not imported, so this is quick. Each is reduced to its syntax tree without docstrings, so
comments and layout count for nothing.
"""

import ast
import hashlib
import os
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import util
from pathlib import Path

from hts_py import plugins
from hts_py.engine.libraries import canonical_name, installed_version, suppliers_of
from hts_py.errors import InputError

_PARSER = hashlib.sha256(sys.version.encode() + Path(__file__).read_bytes()).digest()  # all else that a digest rests on


@dataclass(frozen=True)
class _ParsedModule:
    digest: str
    imports: frozenset[str]  # dotted names; some are names inside a module, and not modules


def _never_runs(statement: ast.AST) -> bool:
    """Docstrings, and imports that only the type checker sees."""
    if isinstance(statement, ast.If):
        return isinstance(statement.test, ast.Name) and statement.test.id == "TYPE_CHECKING" and not statement.orelse
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _prune(node: ast.AST) -> Iterator[ast.AST]:
    """Remove the statements that never run from the tree, and yield all the others."""
    for name in ("body", "orelse", "finalbody", "handlers", "cases"):
        if isinstance(block := getattr(node, name, None), list):
            block[:] = [statement for statement in block if not _never_runs(statement)]
            for statement in block:
                yield statement
                yield from _prune(statement)


@cache
def _parse(source: bytes, package: str, path: Path) -> _ParsedModule:
    """Parsing takes a second in all, so each result is kept in the user's cache, under a digest of its source."""
    key = hashlib.sha256(b"\0".join([_PARSER, package.encode(), source])).hexdigest()
    kept = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "hts-py", "source", key)
    with suppress(OSError, ValueError):
        checksum, _, text = kept.read_bytes().partition(b" ")
        if int(checksum) == zlib.crc32(text):
            digest, *imports = text.decode().split()
            return _ParsedModule(digest, frozenset(imports))
    module = _parsed_afresh(source, package, path)
    text = " ".join([module.digest, *sorted(module.imports)]).encode()
    with suppress(OSError):
        if kept.is_absolute():
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_bytes(b"%d %s" % (zlib.crc32(text), text))
    return module


def _parsed_afresh(source: bytes, package: str, path: Path) -> _ParsedModule:
    tree, imports = ast.parse(source, path), set()
    for statement in _prune(tree):
        if isinstance(statement, ast.Import):
            imports |= {alias.name for alias in statement.names}
        elif isinstance(statement, ast.ImportFrom):
            origin = util.resolve_name("." * statement.level + (statement.module or ""), package)
            imports |= {origin, *(f"{origin}.{alias.name}" for alias in statement.names)}
    return _ParsedModule(hashlib.sha256(ast.dump(tree).encode()).hexdigest(), frozenset(imports))


@dataclass(frozen=True)
class Dependencies:
    modules: dict[str, str]  # a digest of each module and data file
    libraries: dict[str, str]  # the version of Python and of each distribution that is installed


class SourceTree:
    """The source of the package in the folder `root`.

    `ignored` names modules and packages that cannot change a result. `distributions` says, for an import name, which
    installed distributions stand behind it, where that is not just the one of the same name.
    """

    def __init__(
        self, root: Path, ignored: Sequence[str] = (), distributions: Mapping[str, Sequence[str]] | None = None
    ) -> None:
        self._root, self.ignored, self.distributions = root, ignored, distributions or {}
        self._first_seen: dict[Path, str] = {}
        self._paths: dict[tuple[str, Path], Path | None] = {}

    def _folder_of(self, top: str, *, from_plugin: bool) -> Path | None:
        """Where the source of a top-level module or package lies. None for a library, whose version stands for it."""
        if top == self._root.name:
            return self._root.parent
        if not from_plugin or top in sys.stdlib_module_names:
            return None
        is_plugin = any(plugin.module.partition(".")[0] == top for plugin in plugins.loaded())
        if not is_plugin and any(map(installed_version, suppliers_of(top))):
            return None
        spec = util.find_spec(top)
        place = spec and next(iter(spec.submodule_search_locations or ()), spec.origin)
        return Path(place).parent if place else None

    def _path(self, name: str, folder: Path) -> Path | None:
        if (name, folder) not in self._paths:
            base = folder.joinpath(*name.split("."))
            candidates = (base / "__init__.py", base.with_suffix(".py"))
            self._paths[name, folder] = next(filter(Path.is_file, candidates), None)
        return self._paths[name, folder]

    def _unchanged(self, path: Path, digest: str) -> str:
        """Return the digest, or stop if the file has changed since it was first read.

        Python goes on running the old code, and its result would be stored as that of the new.
        """
        if self._first_seen.setdefault(path, digest) != digest:
            raise InputError(f"{path}: has changed since this process read it. Start the command or Python again.")
        return digest

    def _libraries(self, import_names: Iterable[str]) -> dict[str, str]:
        """The versions of Python and of the libraries. They are keyed by distribution, which has only one name."""
        names = {found for name in import_names for found in self.distributions.get(name) or suppliers_of(name)}
        versions = {name: installed_version(name) for name in map(canonical_name, names)}
        return {"Python": "{}.{}".format(*sys.version_info)} | {name: v for name, v in versions.items() if v}

    def behind(self, modules: Iterable[str]) -> Dependencies:
        """All that `modules` depend on. A package's data files are those in and under its `data` folder."""
        digests: dict[str, str] = {}
        plugin_files = {plugin.module: Path(plugin.path) for plugin in plugins.loaded() if plugin.text is not None}
        plugin_modules = {plugin.module for plugin in plugins.loaded()}
        pending, seen, foreign = [(name, name in plugin_modules) for name in modules], set(), set()
        while pending:
            name, from_plugin = reached = pending.pop()
            if reached in seen or any(f"{name}.".startswith(f"{ignored}.") for ignored in self.ignored):
                continue
            seen.add(reached)
            top, parent = name.partition(".")[0], name.rpartition(".")[0]
            if from_plugin and name in plugin_files:
                path: Path | None = plugin_files[name]
            elif folder := self._folder_of(top, from_plugin=from_plugin):
                path, from_plugin = self._path(name, folder), top != self._root.name
            else:
                path = None
                foreign.add(top)
            if path:
                is_package = path.name == "__init__.py"
                module = _parse(path.read_bytes(), name if is_package else parent, path)
                digests[name] = self._unchanged(path, module.digest)
                pending += [(imported, from_plugin) for imported in (*module.imports, parent or top)]
                for file in filter(Path.is_file, path.parent.glob("data/**/[!.]*")) if is_package else ():
                    key = f"{name}/{file.relative_to(path.parent).as_posix()}"
                    digests[key] = self._unchanged(file, hashlib.sha256(file.read_bytes()).hexdigest())
        return Dependencies(digests, self._libraries(foreign))
