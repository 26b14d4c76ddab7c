"""Which installed distributions stand behind an import name, and their versions."""

import re
import sys
from functools import cache
from importlib import metadata, util


def canonical_name(distribution: str) -> str:
    """One spelling for all those that installers treat alike, such as PyYAML and pyyaml."""
    return re.sub(r"[-_.]+", "-", distribution).lower()


@cache
def installed_version(distribution: str) -> str:
    """Empty if it is not installed. If several versions are, all count, since which is found first is chance."""
    return " and ".join(sorted({str(found.version) for found in metadata.distributions(name=distribution)}))


@cache
def _declared_suppliers() -> dict[str, list[metadata.Distribution]]:
    """For each import name, the distributions that declare it. Not all declare theirs."""
    suppliers: dict[str, list[metadata.Distribution]] = {}
    for distribution in metadata.distributions():
        for name in (distribution.read_text("top_level.txt") or "").split():
            suppliers.setdefault(name, []).append(distribution)
    return suppliers


@cache
def suppliers_of(name: str) -> frozenset[str]:
    """Every distribution that supplies this import name. There are two if a fork lies over its original."""
    if name in sys.stdlib_module_names:
        return frozenset()
    if declared := _declared_suppliers().get(name):
        return frozenset(distribution.name for distribution in declared if distribution.name)
    if installed_version(name) or not util.find_spec(name):
        return frozenset([name])
    return frozenset(filter(None, metadata.packages_distributions().get(name, ())))  # slow: it reads every file list
