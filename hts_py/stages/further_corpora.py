"""An average voice's further corpora. Each is analysed and aligned in a branch of the graph, under its own settings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hts_py.config.schema import Config
from hts_py.corpus.names import folder_names
from hts_py.engine.graph import Stage, in_branch

_BRANCH_STAGES = ("prepare", "features", "monophone", "average", "cluster", "align", "excitation")
_LEARNED_FROM = ("corpus", "recorded", "segmentation")


def branch_configs(config: Config) -> dict[str, Config]:
    """By the name of each corpus. One with a single speaker needs no speaker-adaptive training."""
    corpora, configs = config.average.corpora, {}
    for name, corpus in zip(folder_names([Path(corpus.path or "") for corpus in corpora]), corpora, strict=True):
        average = config.average.model_copy(update={"enabled": corpus.many_speakers, "corpora": []})
        configs[name] = config.model_copy(update={"corpus": corpus, "average": average})
    return configs


def with_further_corpora(stages: Sequence[Stage], config: Config) -> list[Stage]:
    """The stages, with each corpus's branch just before `average_network`, which learns from all of them."""
    configs, position = branch_configs(config), [stage.name for stage in stages].index("average_network")
    steps, network = [stage for stage in stages if stage.name in _BRANCH_STAGES], stages[position]
    network = replace(
        network,
        needs=(*network.needs, *(in_branch(name, product) for name in configs for product in _LEARNED_FROM)),
        may_use=(*network.may_use, *(in_branch(name, "source") for name in configs)),
    )
    branches = [step.branched(name, branch_config) for name, branch_config in configs.items() for step in steps]
    return [*stages[:position], *branches, network, *stages[position + 1 :]]
