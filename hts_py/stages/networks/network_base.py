"""Bring the base's network into the analysis of this corpus. It declines if that network is not to be adapted."""

from hts_py.engine.graph import DECLINED
from hts_py.stages.base_choice import choose_base
from hts_py.stages.context import Context
from hts_py.stages.networks.adapting import base_network
from hts_py.stages.records.corpus import Prepared
from hts_py.stages.records.features import FeatureStore


def run(context: Context) -> None:
    prepared, store = Prepared.load(context.inputs["corpus"]), FeatureStore(context.inputs["features"])
    choice = choose_base(context.config, prepared, store)
    if choice.against_network:
        context.facts[DECLINED] = True
    else:
        base_network(choice.name, choice.voice, prepared.reader, store.analysis).save(context.folder)
