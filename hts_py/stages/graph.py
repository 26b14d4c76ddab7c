"""The stages of every recipe, and the products that they hand on.

corpus        the usable utterances, their labels and their split (`records.corpus`)
features      the spectrum and log F0 of each (`records.features`)
segmentation  final labels and state boundaries (`records.segmentation`)
monophones    one model for each phone, and the questions (`records.monophones`)
hsmm          the clustered model as plain HSMMs, which is the form that aligns well (`records.models`)
model         the model that will speak. It starts as the HSMMs, and other criteria train it further
base          the voice to adapt from, if there is one (`records.base`)
adapted       that voice's model, moved to the speaker
source, mapping, voice, audio
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from hts_py.engine.graph import Graph, Stage

if TYPE_CHECKING:
    from hts_py.config.schema import Config


def _stage(number: int | None, name: str, summary: str, **connections: Any) -> Stage:
    return Stage(name, summary, f"hts_py.stages.{name}", number=number, **connections)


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


def _corpus_files(config: "Config") -> object:
    from hts_py.stages.corpus_signature import corpus_signature  # slow to import, and --help lists the stages

    return corpus_signature(config.corpus)


def _base_file(config: "Config") -> object:
    from hts_py.stages.base_voice import base_signature

    return base_signature(config.adapt)


def _prompts_file(config: "Config") -> object:
    from hts_py.files import read_text

    return config.evaluate.prompts and read_text(Path(config.evaluate.prompts))


def _chosen_source(config: "Config") -> list[str]:
    return [f"hts_py.excitation.{config.excitation.model}"]


def _every_source(config: "Config") -> list[str]:
    """For a stage that loads a voice, which may have any."""
    from hts_py.excitation import source_names

    return [f"hts_py.excitation.{name}" for name in source_names()]


def _renderer(config: "Config") -> list[str]:
    return [] if config.corpus.path else ["hts_py.stages.prepare.rendering", *_every_source(config)]


_SEGMENTED = ("corpus", "features", "segmentation")
GRAPH = Graph(
    [
        _stage(
            0,
            "prepare",
            "read and check the corpus; label its text",
            sections=("corpus",),
            gives=("corpus",),
            plugins=_renderer,
            outside=_corpus_files,
        ),
        _stage(
            1, "features", "extract the spectrum and F0", sections=("features",), needs=("corpus",), gives=("features",)
        ),
        _stage(
            None,
            "base",
            "decide whether to adapt; read the base voice",
            sections=(
                "corpus",
                "adapt",
                "streams",
                "model",
                "cluster",
                "average",
                "semi_tied",
                "mixtures",
                "waveform",
                "mge",
                "trajectory",
                "features",
            ),
            needs=("corpus", "features"),
            gives=("base",),
            may_decline=True,
            used=lambda config: config.adapt.base != "none",
            plugins=_every_source,
            outside=_base_file,
        ),
        _stage(
            2,
            "monophone",
            "find phones and pauses; train monophones",
            sections=("streams", "model", "monophone"),
            needs=("corpus", "features"),
            may_use=("base",),
            gives=("monophones", "segmentation"),
        ),
        _stage(
            None,
            "adapt",
            "in place of cluster and trajectory: move the base to the speaker",
            sections=("model", "adapt"),
            needs=("features", "segmentation"),
            only_with=("base",),
            gives=("hsmm", "adapted", "segmentation", "features"),
        ),
        _stage(
            None,
            "average",
            "in place of cluster: train on many speakers, adaptively",
            sections=("model", "cluster", "average"),
            needs=(*_SEGMENTED, "monophones"),
            gives=("hsmm", "segmentation", "features"),
            used=lambda config: config.average.enabled,
        ),
        _stage(
            3,
            "cluster",
            "train and cluster full-context models",
            sections=("model", "cluster"),
            needs=("features", "segmentation", "monophones"),
            gives=("hsmm", "segmentation"),
            only_without=("base",),
            used=lambda config: not config.average.enabled,
        ),
        _stage(
            4,
            "align",
            "align states; model global variance",
            sections=("model", "global_variance", "align"),
            needs=(*_SEGMENTED, "monophones", "hsmm"),
            may_use=("adapted",),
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
            may_use=("base",),
            needs=(*_SEGMENTED, "hsmm"),
            gives=("source",),
            used=lambda config: config.excitation.model != "pulse_noise",
            plugins=_chosen_source,
        ),
        _stage(
            8,
            "mapping",
            "build the LSF repositories",
            sections=("mapping",),
            needs=_SEGMENTED,
            gives=("mapping",),
            used=lambda config: config.mapping.enabled,
        ),
        _stage(
            9,
            "voice",
            "write the voice files",
            sections=("excitation", "voice", "synthesis"),
            needs=(*_SEGMENTED, "model"),
            may_use=("source", "mapping", "base"),
            gives=("voice",),
            plugins=_chosen_source,
            is_goal=True,
        ),
        _stage(
            10,
            "synthesize",
            "speak the test sentences",
            sections=("speak",),
            needs=(*_SEGMENTED, "voice"),
            gives=("audio",),
            plugins=_chosen_source,
        ),
        _stage(
            11,
            "evaluate",
            "score them",
            sections=("evaluate",),
            needs=(*_SEGMENTED, "voice", "audio"),
            plugins=_chosen_source,
            outside=_prompts_file,
        ),
    ]
)
