"""What every section of a config is made from, and the one section that is the engine's own."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field


def key(description: str, **limits: Any) -> Any:
    return Field(description=description, **limits)


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, protected_namespaces=(), serialize_by_alias=True
    )


class Parallel(Section):
    backend: Literal["local", "dask", "slurm", "sge"] = key("Where the work runs. It never changes a result.")
    address: str | None = key("For `dask`: the scheduler's address.")
    wait_seconds: float = key("How long to wait for the first worker, or for another when the last is lost.", gt=0)
    # These go into a job script, so they hold nothing that a shell could run.
    queue: str | None = key("For `slurm` and `sge`: the partition or queue.", pattern=r"^[\w.@,-]+$")
    interface: str | None = key(
        "The network interface that the scheduler and the jobs listen on, such as `ib0`. Null: the default route's.",
        pattern=r"^\w[\w.:-]*$",
    )
    account: str | None = key("The account or project to charge.", pattern=r"^[\w.-]+$")
    jobs: int = key("Batch jobs to submit.", ge=1, le=1000)
    cores: int = key("The number of cores for each job.", ge=1)
    memory_gib: int = key("The memory for each job.", ge=1)
    parallel_environment: str | None = key(
        "For `sge`: the parallel environment that gives a job its cores on one machine (`qconf -spl` lists them), or "
        "null for none.",
        pattern=r"^[\w.*-]+$",
    )
    resource_spec: str | None = key(
        "For `sge`: what each core asks for with `-l`. Null is `mem_free`, with that core's share of `memory_gib`.",
        pattern=r"^[\w.=,:*@-]+$",
    )
    minutes: int = key("Each job's time limit.", ge=1)
