"""The interface that programs rely on, as plain values. A release stores this under `stored/`."""

import inspect
import re
from dataclasses import asdict
from typing import get_type_hints

import yaml
from helpers import invoke
from typer.main import get_command

import hts_py
from hts_py.cli.main import app
from hts_py.config import shipped
from hts_py.evaluation.headings import HEADINGS
from hts_py.excitation import base, source_class, source_names


def _plain(value):
    return value if isinstance(value, bool | int | float | None) else str(getattr(value, "value", value))


def _commands(command, name=""):
    if hasattr(command, "commands"):
        inner = [_commands(sub, f"{name} {part}".strip()) for part, sub in command.commands.items()]
        return {key: value for table in inner for key, value in table.items()}
    table, position, kinds = {}, 0, get_type_hints(inspect.unwrap(command.callback))
    for parameter in command.params:
        is_argument = parameter.param_type_name == "argument"
        position += is_argument
        for spelling in [f"argument {position}"] if is_argument else parameter.opts:
            table[spelling] = {
                "required": parameter.required,
                "takes_value": not getattr(parameter, "is_flag", False),
                "repeats": bool(parameter.multiple or parameter.nargs == -1),
                "default": _plain(parameter.default),
                "choices": [*map(_plain, getattr(kinds[parameter.name], "__members__", {}).values())],
            }
    return {name: table}


def _keys(tree, prefix=""):
    for name, value in tree.items():
        yield from _keys(value, f"{prefix}{name}.") if isinstance(value, dict) and value else [prefix + name]


def _signature(function):
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else re.sub(" at 0x.*", ">", repr(p.default))]
        for p in inspect.signature(function).parameters.values()
    ]


def _signatures(name, thing):
    if not inspect.isclass(thing):
        return {name: _signature(thing)}
    found = {name: [] if issubclass(thing, Exception) else _signature(thing)}
    for member, value in vars(thing).items():
        if not member.startswith("_"):
            found[f"{name}.{member}"] = _signature(value) if inspect.isfunction(value) else []
    return found


def describe():
    defaults = yaml.safe_load((shipped.CONF / "default.yaml").read_text())
    defaults["excitation"] |= {name: keys for name in source_names() if (keys := asdict(source_class(name)()))}
    public = {name: getattr(hts_py, name) for name in hts_py.__all__}
    for name in ("Frames", "Material", "Source", "setting", "fill_gaps"):
        public[f"excitation.base.{name}"] = getattr(base, name)
    stages = invoke("run", "--help").partition("Stages:")[2]
    return {
        "commands": _commands(get_command(app)),
        "stages": dict(re.findall(r"(?m)^ +(\d+) (\w+)", stages)),
        "names": {
            "config keys": list(_keys(defaults)),
            "scores": list(HEADINGS),
            "recipes": list(shipped.recipes()),
            "systems": list(shipped.systems()),
            "sweeps": list(shipped.sweeps()),
            "sources": source_names(),
            "excitation.base": [name for name in ("HISTORY", "Learned", "Example") if hasattr(base, name)],
        },
        "signatures": {key: value for name in public for key, value in _signatures(name, public[name]).items()},
    }
