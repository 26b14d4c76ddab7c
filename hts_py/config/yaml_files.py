"""Reading YAML safely, remembering the line of every key."""

import re
from pathlib import Path
from typing import Any

import yaml

from hts_py.errors import InputError
from hts_py.files import read_text

MAX_YAML_VALUES = 100_000
MAX_YAML_CHARACTERS = 1_000_000
_MAX_DEPTH = 20

KeyPath = tuple[str, ...]


class _Loader(yaml.SafeLoader):
    """YAML 1.2's scalars: 1e-4 is a number, and `no` (Norwegian) and dates are text."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [(tag, pattern) for tag, pattern in resolvers if not tag.endswith((":bool", ":timestamp", ":value"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


# A name such as 0011 is not octal. A setting that wants a number still makes one of it.
_Loader.yaml_implicit_resolvers["0"].insert(0, ("tag:yaml.org,2002:str", re.compile(r"^0\d+$")))
_Loader.add_implicit_resolver("tag:yaml.org,2002:bool", re.compile("(?i)^(true|false)$"), list("tTfF"))
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")
)


def _walk(node: yaml.Node, path: KeyPath, source: str, places: dict[KeyPath, str], budget: list[int]) -> None:
    """Visit every value as if aliases were written out, before anything is built."""
    budget[0] -= 1
    if budget[0] < 0 or len(path) > _MAX_DEPTH:
        raise InputError(f"{source}: expands to over {MAX_YAML_VALUES:,} values or nests too deep. Use fewer aliases.")
    if isinstance(node, yaml.SequenceNode):
        for index, item in enumerate(node.value):
            _walk(item, (*path, str(index)), source, places, budget)
    elif isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            where = f"{source}:{key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode) or key.value in seen:
                raise InputError(f"{where}: this key is repeated, or is not a plain name. Give each key once.")
            seen.add(key.value)
            places[(*path, key.value)] = where
            _walk(value, (*path, key.value), source, places, budget)


def parse_yaml(text: str, source: str) -> tuple[Any, dict[KeyPath, str]]:
    """The value, and "file:line" for each key in it."""
    if len(text) > MAX_YAML_CHARACTERS:
        raise InputError(f"{source}: is over {MAX_YAML_CHARACTERS:,} characters long. Check that it is the right file.")
    places: dict[KeyPath, str] = {}
    try:
        # Editors indent with tabs and curl quotes; YAML takes neither, and neither is ambiguous.
        text = re.sub(r"(?<=[\s\[,])[“”]([^“”\"\n]*)[“”]", r'"\1"', text.expandtabs(4).replace("\xa0", " "))
        loader = _Loader(text)
        node = loader.get_single_node()
        if node is None:
            return None, places
        _walk(node, (), source, places, [MAX_YAML_VALUES])
        return loader.construct_document(node), places
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        where = f"{source}:{mark.line + 1}" if mark else source
        raise InputError(f"{where}: is not valid YAML ({problem}). Check its indentation, colons and quotes.") from None


def read_yaml(path: Path) -> tuple[dict[str, Any], dict[KeyPath, str]]:
    value, places = parse_yaml(read_text(path), str(path))
    if not isinstance(value, dict | None):
        raise InputError(f"{path}:1: must hold keys and values. Write lines such as `key: value`.")
    return value or {}, places
