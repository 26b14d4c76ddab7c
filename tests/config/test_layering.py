import pytest
from helpers import invoke

from hts_py import InputError
from hts_py.config import shipped
from hts_py.config.layering import dump_config, load_config, parse_assignments


def test_layers_apply_in_order_and_paths_follow_their_file(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "corpus:\n\tmax_train: 5\n\tlexicon: “words.txt”\nmodel.variance_floor: 1e-4\n", "utf-16"
    )
    (tmp_path / "b.yaml").write_text("corpus: {max_train: 6, test_count: 7, language: no}")
    config = load_config(
        "cmu_arctic", [str(tmp_path / "a.yaml"), str(tmp_path / "b.yaml")], parse_assignments(["corpus.test_count=8"])
    )
    corpus = config.corpus
    assert (corpus.max_train, corpus.test_count, corpus.test_from, corpus.language) == (6, 8, "first", "no")
    assert corpus.lexicon == str(tmp_path / "words.txt") and config.model.variance_floor == 1e-4


@pytest.mark.parametrize("system", shipped.systems())
def test_a_resolved_config_loads_back_unchanged(tmp_path, system):
    config = load_config("demo", [system])
    (tmp_path / "config.yaml").write_text(dump_config(config))
    assert load_config(None, [str(tmp_path / "config.yaml")]) == config != load_config("demo")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "corpus:\n  max_trian: 5",
            r"c\.yaml:2: unknown config key corpus\.max_trian\. Did you mean corpus\.max_train\?",
        ),
        ("\nmax_train: 5", r"c\.yaml:2: .*Did you mean corpus\.max_train"),
        ("model:\n  states: five", r"c\.yaml:2: model\.states is 'five'"),
        ("model: 3", r"c\.yaml:1: model is a section"),
        ("model: {}\nmodel: {}", r"c\.yaml:2: this key is repeated"),
        ("model:\n  states: [", r"c\.yaml:\d: is not valid YAML"),
        ("excitation:\n  model: ilrp", r"c\.yaml:2: .*Did you mean ilpr"),
        ("excitation:\n  model: ilpr\n  ilpr: {coefficients: 0}", r"c\.yaml:3: .*coefficients is 1 to 40"),
        ("format: 2", "Upgrade"),
        ("\ninclude: bets", r"c\.yaml:2: there is no bets to include\. Did you mean best"),
        ("include: [c.yaml]", r"c\.yaml:1: c\.yaml includes this file"),
        ("speak: !!python/object/apply:print [ran]", "not valid YAML"),
        ("speak: &a [*a]", "aliases"),
    ],
)
def test_faults_name_the_file_the_line_and_the_remedy(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_config(None, [str(tmp_path / "c.yaml")])


@pytest.mark.parametrize(
    "pair", [("ilpr", "two_band"), ("lsf", "waveform"), ("trajectory", "waveform"), ("best", "waveform")]
)
def test_systems_that_cannot_combine_are_refused(pair):
    with pytest.raises(InputError, match="cannot combine"):
        load_config(None, pair)


def test_help_lists_recipes_systems_and_stages():
    text = invoke("run", "--help")
    assert all(name in text for name in ("cmu_arctic", "closed_loop", "11 evaluate"))


def test_a_file_includes_others_under_its_own_keys(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/base.yaml").write_text("corpus: {lexicon: words.txt, max_train: 5}")
    (tmp_path / "mine.yaml").write_text("corpus.max_train: 6\ninclude: [own, sub/base.yaml]")
    config = load_config(str(tmp_path / "mine.yaml"))
    assert (config.corpus.max_train, config.corpus.lexicon) == (6, str(tmp_path / "sub/words.txt"))
    assert config.features.envelope == "continuous"
