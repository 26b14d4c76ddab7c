import pytest

from hts_py import InputError
from hts_py.config.layering import load_config
from hts_py.engine.graph import Graph, Stage
from hts_py.stages.graph import GRAPH


def stage(name, number=None, **connections):
    return Stage(name, "", "", (), number=number, **connections)


REFINED = Graph(
    [
        stage("make", 0, gives=("thing",)),
        stage("polish", needs=("thing",), gives=("thing", "dust"), used=lambda config: config["polish"]),
        stage("show", 1, needs=("thing",), may_use=("dust",)),
    ]
)


def test_a_product_comes_from_the_last_used_stage_that_gives_it():
    assert REFINED.inputs({"polish": False}) == {"make": {}, "show": {"thing": "make"}}
    assert REFINED.inputs({"polish": True})["show"] == {"thing": "polish", "dust": "polish"}


def test_a_new_stage_changes_no_number_and_falls_into_no_gap():
    assert [*REFINED.span(None, 0), *REFINED.span("1", None)] == [0, 1, 2]
    assert list(REFINED.span("polish", "polish")) == [1]
    with pytest.raises(InputError, match="0 make, polish, 1 show"):
        REFINED.span("None", None)
    with pytest.raises(InputError, match="comes after"):
        REFINED.span(1, "polish")


def test_a_graph_that_cannot_run_is_refused():
    with pytest.raises(ValueError, match="no earlier stage gives"):
        Graph([stage("show", needs=("thing",)), stage("make", gives=("thing",))]).inputs(None)
    with pytest.raises(ValueError, match="same name or number"):
        Graph([stage("a", 1), stage("b", 1)])


@pytest.mark.parametrize(("conf", "giver"), [("ilpr", "align"), ("trajectory",) * 2, ("waveform",) * 2])
def test_the_voice_gets_the_last_model_and_the_source_the_plain_one(conf, giver):
    inputs = GRAPH.inputs(load_config("demo", [conf, "ilpr"]))
    assert (inputs["voice"]["model"], inputs["excitation"]["hsmm"]) == (giver, "align")
