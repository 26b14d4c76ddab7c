"""Where each stage's result belongs: under a fingerprint of everything that could change it."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from hts_py.engine.graph import DECLINED, Graph, Stage, without_branch
from hts_py.engine.source_code import Dependencies, SourceTree
from hts_py.engine.store import FINGERPRINT_LENGTH, Slot, Terms


def fingerprint(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:FINGERPRINT_LENGTH]


def _dotted(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


@dataclass(frozen=True)
class Plan:
    graph: Graph
    code: SourceTree
    config: BaseModel
    data: Path
    inputs: dict[str, dict[str, str]]  # for each stage that the config uses, the giver of each product that it takes
    terms: dict[str, Terms] = field(default_factory=dict)  # for each of those stages, what its result depends on
    slots: dict[str, Slot] = field(default_factory=dict)
    outside: dict[str, dict[str, Any]] = field(default_factory=dict)  # the signature of the files that each reads

    def code_of(self, stage: Stage) -> Dependencies:
        return self.code.behind([stage.module, *stage.imports_by_name(stage.config(self.config))])

    def slots_behind(self, stage: str) -> dict[str, Slot]:
        """The stage's inputs, by product."""
        return {product: self.slots[giver] for product, giver in self.inputs[stage].items()}


def make_plan(graph: Graph, code: SourceTree, config: BaseModel, data: Path) -> Plan:
    """A stage that may decline counts as giving its products, unless its stored result says otherwise."""
    return planned_again(Plan(graph, code, config, data.resolve(), {}))


def planned_again(earlier: Plan, declined: tuple[str, ...] = ()) -> Plan:
    """For when a stage may have declined. The files outside are not looked at again, which takes long in a corpus."""
    graph, config = earlier.graph, earlier.config
    plan = replace(earlier, inputs=graph.inputs(config, declined), terms={}, slots={})
    for stage in graph.stages:
        if stage.name in plan.inputs:
            dependencies, seen = plan.code_of(stage), stage.config(config)
            if stage.name not in plan.outside:
                plan.outside[stage.name] = dict(stage.outside(seen))
            plan.terms[stage.name] = {
                "settings": dict(_dotted(seen.model_dump(mode="json", include=set(stage.sections)))),
                "inputs": {product: slot.fingerprint for product, slot in plan.slots_behind(stage.name).items()},
                "outside": plan.outside[stage.name],
                "modules": dependencies.modules,
                "libraries": dependencies.libraries,
            }
            plan.slots[stage.name] = Slot(plan.data / without_branch(stage.name) / fingerprint(plan.terms[stage.name]))
            if stage.may_decline and stage.name not in declined:
                record = plan.slots[stage.name].load(plan.slots_behind(stage.name))
                if record and record.facts.get(DECLINED):
                    return planned_again(plan, (*declined, stage.name))
    return plan
