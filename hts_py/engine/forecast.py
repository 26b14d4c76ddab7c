"""What a run would compute, and why. Nothing is written."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from hts_py.engine.planning import Plan, planned_again
from hts_py.engine.reasons import not_run, why_missing
from hts_py.engine.store import Slot
from hts_py.errors import InputError

FORCED = "--force asks for it"


@dataclass(frozen=True)
class Forecast:
    """For one stage."""

    reason: str | None = None  # for computing it. None if it is up to date
    slot: Slot | None = None  # where its result would go
    condition: str = ""  # if only the run itself can tell whether it is computed

    def __str__(self) -> str:
        if self.reason is None:
            return "up to date"
        verdict = f"would be computed {self.condition}" if self.condition else "would be computed"
        return f"{verdict}: {self.reason}" if self.reason else verdict


def _forecast(plan: Plan, stop: int, forced: Collection[str], last_used: Mapping[str, str]) -> dict[str, Forecast]:
    forecasts: dict[str, Forecast] = {}
    for name in (stage.name for stage in plan.graph.stages[:stop] if stage.name in plan.slots):
        slot = plan.slots[name]
        pending = [giver for giver in plan.inputs[name].values() if forecasts[giver].reason is not None]
        if name in forced:
            forecasts[name] = Forecast(FORCED, slot)
        elif slot.is_whole() and pending:
            forecasts[name] = Forecast("", slot, f"only if {pending[0]} comes out differently")
        elif slot.load(plan.slots_behind(name)):
            forecasts[name] = Forecast()
        else:
            forecasts[name] = Forecast(why_missing(plan, name, last_used.get(name)) or "it has not been run", slot)
    return forecasts


def forecast(plan: Plan, span: range, forced: Collection[str], last_used: Mapping[str, str]) -> dict[str, Forecast]:
    """For each stage up to the end of `span`. `last_used` has the fingerprints of the experiment's last run.

    Raises InputError, as the run would, if a stage before `span` has no result.
    """
    forecasts = _forecast(plan, span.stop, forced, last_used)
    for stage in plan.graph.stages[: span.start]:
        if stage.name in forecasts and forecasts[stage.name].reason is not None:
            raise InputError(not_run(stage.name, why_missing(plan, stage.name, last_used.get(stage.name))))
    for stage in plan.graph.stages[: span.stop]:
        if stage.may_decline and stage.name in plan.slots and not plan.slots[stage.name].is_whole():
            declined = planned_again(plan, (stage.name,))
            forecasts = _either(forecasts, _forecast(declined, span.stop, forced, last_used), stage.name)
            break  # whether a later stage declines cannot be known before this one has run
    return {stage.name: forecasts[stage.name] for stage in plan.graph.stages if stage.name in forecasts}


def _either(accepted: dict[str, Forecast], declined: dict[str, Forecast], chooser: str) -> dict[str, Forecast]:
    """One forecast from two, while it is not known whether the stage `chooser` will decline."""
    merged = declined | accepted
    for name in merged:
        first, second = accepted.get(name, Forecast()), declined.get(name, Forecast())
        if first.reason and not second.reason:
            merged[name] = replace(first, condition=f"unless {chooser} declines")
        elif second.reason and not first.reason:
            merged[name] = replace(second, condition=f"if {chooser} declines")
    return merged
