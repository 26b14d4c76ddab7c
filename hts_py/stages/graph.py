"""The stages of every recipe, and the products that they hand on.

corpus        the usable utterances, their labels and their split (`records.corpus`)
recorded      the spectrum and log F0 of each, as they were extracted (`records.features`)
features      those that models learn from. They start as the recorded ones; `room` and `average` replace them
segmentation  final labels and state boundaries (`records.segmentation`)
monophones    one model for each phone, and the questions (`records.monophones`)
hsmm          the clustered model as plain HSMMs, which is the form that aligns well (`records.models`)
model         the model that will speak. It starts as the HSMMs or the adapted base, and may be trained further
base          the trees to adapt from, if there are any (`records.base`)
base_source   their source streams
base_network  the network to adapt from, if there is one
any_base      given with either of them
network_segmentation  the boundaries that the base's network finds, which it then learns from
room          how far recordings from an audible room are to be doubted, if it has been taken out of them
source, network, foreign_network, inventory, mapping, voice, audio
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from hts_py.engine.graph import Graph, Stage
from hts_py.files import file_digest
from hts_py.stages.feature_files import features_signature

if TYPE_CHECKING:
    from hts_py.config.schema import Config


def _stage(number: int | None, name: str, summary: str, **connections: Any) -> Stage:
    return Stage(name, summary, f"hts_py.stages.{name}", number=number, **connections)


def _network_stage(name: str, summary: str, **connections: Any) -> Stage:
    return Stage(name, summary, f"hts_py.stages.networks.{name}", **connections)


def _extension(name: str, summary: str) -> Stage:
    """A stage that trains the model further, if the section of its name enables it."""
    return Stage(
        name,
        summary,
        f"hts_py.stages.extensions.{name}",
        sections=(name,),
        needs=("features", "segmentation", "monophones", "model"),
        gives=("model",),
        used=lambda config: getattr(config, name).enabled,
    )


def _corpus_files(config: "Config") -> dict[str, str]:
    from hts_py.stages.corpus_signature import corpus_signature  # slow to import, and --help lists the stages

    return corpus_signature(config.corpus)


def _base_file(config: "Config") -> dict[str, str]:
    from hts_py.stages.base_voice import base_signature

    return base_signature(config.adapt)


def _scoring_files(config: "Config") -> dict[str, str]:
    """The prompts, and the files of any model that is given as a folder. A model's weights go by size and time."""
    settings = config.evaluate
    found = {settings.prompts: file_digest(Path(settings.prompts))} if settings.prompts else {}
    for group, model in (("whisper", settings.whisper_model), ("taste", settings.aesthetics_model)):
        if group in settings.groups:
            found |= {str(path): file_digest(path) for path in Path(model).glob("*.json")}
            for path in Path(model).glob("*.safetensors"):
                found[str(path)] = f"{path.stat().st_size} {path.stat().st_mtime_ns}"
    return found


def _chosen_source(config: "Config") -> list[str]:
    from hts_py.excitation import source_module

    return list(filter(None, [source_module(config.excitation.model)]))


def _every_source(config: "Config") -> list[str]:
    """For a stage that loads a voice, which may have any."""
    from hts_py.excitation import builtin_sources

    return [f"hts_py.excitation.{name}" for name in builtin_sources()]


def _front_ends(config: "Config") -> list[str]:
    """For a stage that reads text or labels words. With `auto`, the corpus decides which front end does that."""
    from hts_py.text.front_end import builtin_front_ends, front_end_module

    return list(filter(None, map(front_end_module, [*builtin_front_ends(), config.corpus.front_end])))


def _speaking(config: "Config") -> list[str]:
    return [*_chosen_source(config), *_front_ends(config)]


def _renderer(config: "Config") -> list[str]:
    return [] if config.corpus.path else ["hts_py.stages.prepare.rendering", *_every_source(config)]


_SEGMENTED = ("corpus", "features", "segmentation")
_TRAINING_SECTIONS = (
    "cluster",
    "average",
    "semi_tied",
    "mixtures",
    "trajectory",
    "waveform",
    "mge",
    "network",
    "formant",
)
_CHOOSING_A_BASE: dict[str, Any] = {
    "sections": ("corpus", "features", "streams", "model", "adapt", *_TRAINING_SECTIONS),
    "needs": ("corpus", "features"),
    "may_decline": True,
    "used": lambda config: config.adapt.base != "none",
    "imports_by_name": lambda config: [*_front_ends(config), *_every_source(config)],
    "outside": _base_file,
}
GRAPH = Graph(
    [
        _stage(
            0,
            "prepare",
            "read and check the corpus; label its text",
            sections=("corpus",),
            gives=("corpus",),
            imports_by_name=lambda config: [*_front_ends(config), *_renderer(config)],
            outside=_corpus_files,
        ),
        _stage(
            1,
            "features",
            "extract the spectrum and F0",
            sections=("features",),
            needs=("corpus",),
            gives=("recorded", "features"),
            outside=lambda config: features_signature(config.features.folder),
        ),
        _stage(
            None,
            "base",
            "decide whether to adapt; read the base's trees",
            gives=("base", "base_source", "any_base"),
            **_CHOOSING_A_BASE,
        ),
        _network_stage(
            "network_base", "read the base's network", gives=("base_network", "any_base"), **_CHOOSING_A_BASE
        ),
        _stage(
            2,
            "monophone",
            "find phones and pauses; train monophones",
            sections=("streams", "model", "monophone"),
            needs=("corpus", "features"),
            may_use=("base", "base_network"),
            gives=("monophones", "segmentation"),
            imports_by_name=_front_ends,
        ),
        _stage(
            None,
            "adapt",
            "in place of cluster: align the corpus with the base",
            sections=("model", "adapt"),
            needs=("features", "segmentation"),
            only_with=("base",),
            gives=("hsmm", "segmentation"),
        ),
        _stage(
            None,
            "room",
            "for adaptation: take noise and echo out of the spectra",
            needs=_SEGMENTED,
            only_with=("any_base",),
            may_use=("base", "base_network"),
            gives=("features", "room"),
            may_decline=True,
            used=lambda config: config.adapt.remove_room,
        ),
        _stage(
            None,
            "transform",
            "in place of trajectory: move the base to the speaker",
            sections=("adapt",),
            needs=("features", "segmentation"),
            only_with=("base",),
            may_use=("room",),
            gives=("model",),
        ),
        _stage(
            None,
            "average",
            "in place of cluster: train on many speakers, adaptively",
            sections=("model", "cluster", "average"),
            needs=(*_SEGMENTED, "monophones"),
            gives=("hsmm", "model", "segmentation", "features"),
            used=lambda config: config.average.enabled,
        ),
        _stage(
            3,
            "cluster",
            "train and cluster full-context models",
            sections=("model", "cluster"),
            needs=("features", "segmentation", "monophones"),
            gives=("hsmm", "model", "segmentation"),
            only_without=("base",),
            used=lambda config: not config.average.enabled,
        ),
        _stage(
            4,
            "align",
            "align states; model global variance",
            sections=("model", "global_variance", "align"),
            needs=(*_SEGMENTED, "monophones", "hsmm", "model"),
            gives=("hsmm", "model", "segmentation"),
        ),
        _extension("semi_tied", "estimate semi-tied covariances"),
        _extension("mixtures", "grow mixtures of Gaussians"),
        _stage(
            5,
            "trajectory",
            "train trajectory HMMs",
            sections=("trajectory",),
            needs=(*_SEGMENTED, "monophones", "model"),
            gives=("model",),
            only_without=("base",),
            used=lambda config: config.trajectory.enabled,
        ),
        _stage(
            6,
            "waveform",
            "train the integrated waveform model",
            sections=("waveform",),
            needs=(*_SEGMENTED, "monophones", "model"),
            gives=("model",),
            used=lambda config: config.waveform.enabled,
        ),
        _extension("mge", "minimise the generation error"),
        _stage(
            7,
            "excitation",
            "train the source model",
            sections=("model", "excitation", "adapt"),
            may_use=("base_source",),
            needs=(*_SEGMENTED, "recorded", "hsmm"),
            gives=("source",),
            used=lambda config: config.excitation.model != "pulse_noise",
            imports_by_name=_chosen_source,
        ),
        _network_stage(
            "realign",
            "for adaptation: align the corpus with the base's network",
            sections=("model", "adapt", "excitation"),
            needs=("features", "segmentation"),
            only_with=("base_network",),
            gives=("network_segmentation",),
            may_decline=True,
        ),
        _network_stage(
            "fine_tune",
            "in place of network: train the base's network on the speaker",
            sections=("adapt", "excitation", "network"),
            needs=("features", "segmentation"),
            only_with=("base_network",),
            may_use=("source", "network_segmentation"),
            gives=("network",),
        ),
        _network_stage(
            "network",
            "train a network to speak in place of the trees",
            sections=("network", "model", "align"),
            needs=("features", "segmentation", "monophones", "hsmm"),
            may_use=("source",),
            gives=("network",),
            used=lambda config: config.network.enabled and not config.average.enabled,
        ),
        _network_stage(
            "average_network",
            "in place of network: train one for many speakers and languages",
            sections=("network",),
            needs=("corpus", "recorded", "segmentation", "hsmm"),
            may_use=("source",),
            gives=("network",),
            may_decline=True,
            used=lambda config: config.network.enabled and config.average.enabled,
            imports_by_name=_front_ends,
        ),
        _network_stage(
            "other_languages",
            "fit the base's network lightly, to read other languages",
            sections=("streams", "model", "adapt", "excitation", "network"),
            needs=_SEGMENTED,
            may_use=("source",),
            only_without=("base_network",),
            gives=("foreign_network",),
            used=lambda config: config.network.other_languages,
            imports_by_name=_CHOOSING_A_BASE["imports_by_name"],
            outside=_base_file,
        ),
        _stage(
            None,
            "formant",
            "store half phones and their formants",
            sections=("formant",),
            needs=("corpus", "recorded", "segmentation"),
            gives=("inventory",),
            used=lambda config: config.formant.enabled,
            imports_by_name=_front_ends,
        ),
        _stage(
            8,
            "mapping",
            "build the LSF repositories",
            sections=("mapping",),
            needs=(*_SEGMENTED, "recorded"),
            gives=("mapping",),
            used=lambda config: config.mapping.enabled,
        ),
        _stage(
            9,
            "voice",
            "write the voice files",
            sections=("excitation", "voice", "synthesis"),
            needs=(*_SEGMENTED, "model"),
            may_use=("source", "network", "foreign_network", "inventory", "mapping", "base", "base_network"),
            gives=("voice",),
            imports_by_name=_chosen_source,
            is_goal=True,
        ),
        _stage(
            10,
            "synthesize",
            "speak the test sentences",
            sections=("speak",),
            needs=("corpus", "recorded", "segmentation", "voice"),
            gives=("audio",),
            imports_by_name=_speaking,
        ),
        _stage(
            11,
            "evaluate",
            "score them",
            sections=("evaluate",),
            needs=(*_SEGMENTED, "recorded", "voice", "audio"),
            imports_by_name=_speaking,
            outside=_scoring_files,
        ),
    ]
)
