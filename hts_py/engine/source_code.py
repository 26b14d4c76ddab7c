"""The code behind a result: every module that a stage imports, however indirectly, and the libraries under them.

Modules are read and not imported, so this is quick. Each is reduced to its syntax tree without docstrings, so
comments and layout count for nothing.
"""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata, util
from pathlib import Path

from hts_py.errors import InputError


@dataclass(frozen=True)
class _Module:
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
def _parse(source: bytes, package: str, path: Path) -> _Module:
    tree, imports = ast.parse(source, path), set()
    for statement in _prune(tree):
        if isinstance(statement, ast.Import):
            imports |= {alias.name for alias in statement.names}
        elif isinstance(statement, ast.ImportFrom):
            origin = util.resolve_name("." * statement.level + (statement.module or ""), package)
            imports |= {origin, *(f"{origin}.{alias.name}" for alias in statement.names)}
    return _Module(hashlib.sha256(ast.dump(tree).encode()).hexdigest(), frozenset(imports))


@cache
def _version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


@cache
def _declared_owners() -> dict[str, list[metadata.Distribution]]:
    """For each import name, the distributions that declare it. Not all declare theirs."""
    owners: dict[str, list[metadata.Distribution]] = {}
    for distribution in metadata.distributions():
        for name in (distribution.read_text("top_level.txt") or "").split():
            owners.setdefault(name, []).append(distribution)
    return owners


@cache
def _library_version(name: str) -> str | None:
    """Of every distribution that supplies this import name, as a fork may. None if it is not installed."""
    owners = {distribution.name for distribution in _declared_owners().get(name, ())}
    if not owners:
        if (found := _version(name)) or not util.find_spec(name):
            return found
        owners = set(metadata.packages_distributions().get(name, ()))  # slow, since it reads every list of files
    return " ".join(sorted(f"{owner} {_version(owner)}" for owner in owners if owner))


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
        self._paths: dict[str, Path | None] = {}

    def _path(self, name: str) -> Path | None:
        if name not in self._paths:
            base = self._root.parent.joinpath(*name.split("."))
            self._paths[name] = next((p for p in (base / "__init__.py", base.with_suffix(".py")) if p.is_file()), None)
        return self._paths[name]

    def _unchanged(self, path: Path, digest: str) -> str:
        """Python goes on running what it first loaded, which would be filed as the work of the new code."""
        if self._first_seen.setdefault(path, digest) != digest:
            raise InputError(f"{path}: has changed since this process read it. Start the command or Python again.")
        return digest

    def _library(self, name: str) -> dict[str, str | None]:
        if name in self.distributions:
            return {distribution: _version(distribution) for distribution in self.distributions[name]}
        return {} if name in sys.stdlib_module_names else {name: _library_version(name)}

    def behind(self, modules: Iterable[str]) -> dict[str, str | None]:
        """A digest of each module and data file, and the version of each library, that `modules` depend on.

        A package's data files are those in its `data` folder.
        """
        found: dict[str, str | None] = {"python": "{}.{}".format(*sys.version_info)}
        pending, seen = list(modules), set()
        while pending:
            name = pending.pop()
            if name in seen or any(f"{name}.".startswith(f"{ignored}.") for ignored in self.ignored):
                continue
            seen.add(name)
            top, parent = name.partition(".")[0], name.rpartition(".")[0]
            if top != self._root.name:
                found |= self._library(top)
            elif path := self._path(name):
                is_package = path.name == "__init__.py"
                module = _parse(path.read_bytes(), name if is_package else parent, path)
                found[name] = self._unchanged(path, module.digest)
                pending += [*module.imports, parent or top]
                for file in path.parent.glob("data/[!.]*") if is_package else ():
                    found[f"{name}/{file.name}"] = self._unchanged(file, hashlib.sha256(file.read_bytes()).hexdigest())
        return found
