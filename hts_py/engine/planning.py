"""Where each stage's result belongs: under a fingerprint of everything that could change it."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel

from hts_py.engine.graph import DECLINED, Graph, Stage
from hts_py.engine.source_code import SourceTree
from hts_py.engine.store import FINGERPRINT_LENGTH, Slot


def fingerprint(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:FINGERPRINT_LENGTH]


@dataclass(frozen=True)
class Plan:
    graph: Graph
    code: SourceTree
    config: BaseModel
    data: Path
    slots: dict[str, Slot]  # for each stage that the config uses
    inputs: dict[str, dict[str, str]]  # for each of those, the stage that gives each product that it takes

    def code_of(self, stage: Stage) -> dict[str, str | None]:
        return self.code.behind([stage.module, *stage.plugins(self.config)])

    def slots_behind(self, stage: str) -> dict[str, Slot]:
        """The stage's inputs, by product."""
        return {product: self.slots[giver] for product, giver in self.inputs[stage].items()}


def make_plan(graph: Graph, code: SourceTree, config: BaseModel, data: Path, declined: tuple[str, ...] = ()) -> Plan:
    """A stage that may decline counts as giving its products, unless its stored result says otherwise."""
    plan = Plan(graph, code, config, data.resolve(), {}, graph.inputs(config, declined))
    for stage in graph.stages:
        if stage.name in plan.inputs:
            terms = {
                "settings": config.model_dump(mode="json", include=set(stage.sections)),
                "inputs": {product: slot.fingerprint for product, slot in plan.slots_behind(stage.name).items()},
                "code": plan.code_of(stage),
                "outside": stage.outside(config),
            }
            plan.slots[stage.name] = Slot(plan.data / stage.name / fingerprint(terms))
            if stage.may_decline and stage.name not in declined:
                record = plan.slots[stage.name].load(plan.slots_behind(stage.name))
                if record and record.facts.get(DECLINED):
                    return make_plan(graph, code, config, data, (*declined, stage.name))
    return plan
