"""One voice from several, with a weight for each in each stream."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hts_py.adaptation.conversion import converted, converted_spectra
from hts_py.dsp.analysis import Analysis
from hts_py.errors import InputError
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.interpolation import Share, interpolate
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.network.acoustic import AcousticNetwork
from hts_py.text.any_language.translation import translate_questions
from hts_py.text.formats import ENGLISH, in_both_spellings
from hts_py.text.questions import Question
from hts_py.text.reader import Reader
from hts_py.types import DURATION, LOG_F0, SPECTRUM, Array
from hts_py.voice.compatibility import other_sounds, other_timing
from hts_py.voice.generation import tree_share
from hts_py.voice.languages import multilingual_networks
from hts_py.voice.trained import TrainedVoice
from hts_py.voice.validation import check_voice

SOURCE = "source"
PARTS = (SPECTRUM, LOG_F0, DURATION, SOURCE)
_ONE_LEAF = Forest(np.array([~0]), np.zeros((0, 3), np.int64), np.array([1]))


def _normalised(weights: Sequence[float], voices: int, part: str) -> Array:
    values = np.array(weights, np.float64)
    if len(values) != voices:
        raise InputError(f"there are {voices} voices and {len(values)} weights for the {part}. Give one for each.")
    if not (np.isfinite(values).all() and values.min() >= 0 and values.sum() > 0):
        raise InputError(f"the weights for the {part} must be 0 or more, and not all 0. Try 0.3 0.7.")
    return values / values.sum()


def _for_reader(questions: Sequence[Question], voice: TrainedVoice, reader: Reader) -> tuple[Question, ...]:
    """A voice's questions, as they must be asked of the labels of the mix's `reader`."""
    if reader.is_general and voice.reader is not reader:
        return translate_questions(questions, voice.reader, reader)
    return tuple(map(in_both_spellings, questions) if voice.reader.label_format == ENGLISH.name else questions)


def _as_spoken(voice: TrainedVoice, reader: Reader, questions: dict[Question, int]) -> AcousticModel:
    """The voice's model with its contrast folded in. Its trees index `questions`, to which its questions are added."""
    model = voice.model.folded if voice.settings.global_variance else replace(voice.model, global_variance={})
    asked = _for_reader(model.questions, voice, reader)
    numbers = np.array([questions.setdefault(question, len(questions)) for question in asked], np.int64)
    return model.with_each_stream(lambda tied: replace(tied, forest=tied.forest.with_questions(numbers)))


def _shares(model: AcousticModel, name: str, weight: float) -> list[Share]:
    """The model's shares in the stream `name`. A voice that is already a mix has one for each of its parts."""
    others = model.shares.get(name, ())
    heaviest = Share(
        1 - sum(share.weight for share in others), model.duration if name == DURATION else model.streams[name]
    )
    return [Share(float(weight * share.weight), share.tied) for share in (heaviest, *others) if weight]


def _merged(shares: Sequence[Share]) -> list[Share]:
    """The shares, the heaviest first. Those with the same trees, as voices from one base have, become one."""
    groups: dict[bytes, list[Share]] = {}
    for share in shares:
        trees = b"|".join(array.astype(np.int64).tobytes() for array in vars(share.tied.forest).values())
        groups.setdefault(trees, []).append(
            replace(share, tied=share.tied.single_diagonal()) if len(shares) > 1 else share
        )
    merged = []
    for first, *others in groups.values():
        total, tied = first.weight + sum(share.weight for share in others), first.tied
        if others:
            parts, weights = zip(*((s.tied.gaussians, s.weight / total) for s in (first, *others)), strict=True)
            tied = replace(tied, gaussians=interpolate(parts, weights))
        merged.append(Share(total, tied))
    return sorted(merged, key=lambda share: -share.weight)


def _global_variance(shares: Sequence[Share]) -> TiedStream:
    """The mix's global variance. If the voices' trees differ, each is replaced by its average over the leaves.

    Little is lost, since sentences differ less in variance than speakers do.
    """
    if len(merged := _merged(shares)) == 1:
        return merged[0].tied
    averages = [Gaussians(*(a.mean(axis=0, keepdims=True) for a in vars(s.tied.gaussians).values())) for s in merged]
    total = sum(share.weight for share in merged)
    return TiedStream(merged[0].tied.stream, _ONE_LEAF, interpolate(averages, [s.weight / total for s in merged]))


def _same_coding(source: Analysis, target: Analysis) -> bool:
    return (source.grid, source.order, source.coding) == (target.grid, target.order, target.coding)


def _in_analysis_of(main: TrainedVoice, voice: TrainedVoice, model: AcousticModel) -> AcousticModel:
    source, target = voice.vocoder.analysis, main.vocoder.analysis
    if _same_coding(source, target):
        return model
    if target.is_lsf:
        raise InputError(
            "mel-LSFs mix only with mel-LSFs of their own order and rate. Give the other voice more weight."
        )
    others = [replace(share, tied=converted(share.tied, source, target)) for share in model.shares.get(SPECTRUM, ())]
    return replace(
        model,
        streams=model.streams | {SPECTRUM: converted(model.streams[SPECTRUM], source, target)},
        shares=model.shares | {SPECTRUM: tuple(others)},
        global_variance={name: tied for name, tied in model.global_variance.items() if name != SPECTRUM},
    )


def _mixed_network(
    network: AcousticNetwork, voice: TrainedVoice, main: TrainedVoice, weights: Mapping[str, float]
) -> AcousticNetwork:
    """One of a voice's networks, as a part of a mix in which that voice has these `weights`, by stream."""
    shares = {name: share * weights[name] for name, share in network.shares.items() if weights.get(name)}
    source, target, conversion = voice.vocoder.analysis, main.vocoder.analysis, network.conversion
    if SPECTRUM in shares and not _same_coding(source, target):
        if source.is_lsf:
            raise InputError("a network's mel-LSFs mix only with mel-LSFs of their own order and rate. Mix its export.")
        matrix = converted_spectra(np.eye(source.order + 1), source, target)
        conversion = matrix if conversion is None else conversion @ matrix
    rise = network.rise and replace(network.rise, questions=_for_reader(network.rise.questions, voice, main.reader))
    return replace(
        network,
        questions=_for_reader(network.questions, voice, main.reader),
        shares=shares,
        contrasts=network.contrasts if voice.settings.global_variance else {},
        rise=rise,
        conversion=conversion,
    )


def _mixed_networks(
    voices: Sequence[TrainedVoice],
    main: TrainedVoice,
    by_stream: Mapping[str, Array],
    networks_of: Callable[[TrainedVoice], Sequence[AcousticNetwork]],
) -> tuple[AcousticNetwork, ...]:
    """Those that have any weight. `by_stream` has each voice's."""
    parts = [
        _mixed_network(network, voice, main, {name: float(row[number]) for name, row in by_stream.items()})
        for number, voice in enumerate(voices)
        for network in networks_of(voice)
    ]
    return tuple(network for network in parts if network.shares)


def _tree_weights(voices: Sequence[TrainedVoice], name: str, weights: Array) -> Array:
    """Each voice's weight among the trees that speak. If only networks speak, their own trees are mixed for export."""
    speaking = weights * [tree_share(voice.networks, name) for voice in voices]
    return weights if np.array_equal(speaking, weights) or not speaking.any() else speaking / speaking.sum()


def _source_weights(voices: Sequence[TrainedVoice], weights: Array, main: TrainedVoice) -> Array:
    """The weights of the sources. Only those of one kind and rate can mix, so all but the heaviest kind get 0."""

    def kind(voice: TrainedVoice) -> object:
        streams = [tied.stream for name, tied in voice.model.streams.items() if name not in (SPECTRUM, LOG_F0)]
        return voice.vocoder.source.name, voice.grid.sample_rate, streams

    fitting = weights * [voice.grid.sample_rate == main.grid.sample_rate for voice in voices]
    fitting = fitting if fitting.any() else np.array([voice is main for voice in voices], np.float64)
    fitting *= [kind(voice) == kind(voices[int(fitting.argmax())]) for voice in voices]
    return fitting / fitting.sum()


def mix_voices(voices: Mapping[str, TrainedVoice], weights: Mapping[str, Sequence[float]]) -> TrainedVoice:
    """`voices` are by name, and `weights` has a list for each of `PARTS`.

    The voice with the most weight in the spectrum gives the rate, the front end and the synthesis settings.
    """
    names, every = list(voices), list(voices.values())
    by_part = {part: _normalised(weights[part], len(every), part) for part in PARTS}
    first = int(by_part[SPECTRUM].argmax())
    main = every[first]
    for name, voice in voices.items():
        if reason := other_sounds(voice, main.reader, sorted(main.known_phones.asked)) or other_timing(
            voice,
            main.model.states,
            main.grid.seconds,
            {n: main.model.streams[n].stream.windows for n in (SPECTRUM, LOG_F0)},
        ):
            raise InputError(
                f"{name}: cannot be mixed with {names[first]}, because it {reason}. Choose voices more alike."
            )
    if all(row[first] == 1 for row in by_part.values()):
        return main
    if any(voice.vocoder.hybrid for voice in every):
        raise InputError("a formant voice plays stored waveforms, which cannot be mixed. Leave it out.")
    if by_part[SPECTRUM][first] < 1 and any(v.mapping for v, w in zip(every, by_part[SPECTRUM], strict=True) if w):
        raise InputError("a voice with an LSF mapping can give its spectrum only whole. Give --spectrum a 1 and 0s.")
    questions: dict[Question, int] = {}
    models = [_as_spoken(voice, main.reader, questions) for voice in every]
    models = [_in_analysis_of(main, v, m) if w else m for v, m, w in zip(every, models, by_part[SPECTRUM], strict=True)]
    by_part[SOURCE] = _source_weights(every, by_part[SOURCE], main)
    source_voice = every[int(by_part[SOURCE].argmax())]
    streams, variances, shares = {}, {}, dict[str, tuple[Share, ...]]()
    by_stream = {name: by_part.get(name, by_part[SOURCE]) for name in (DURATION, *source_voice.model.streams)}
    networks = _mixed_networks(every, main, by_stream, lambda voice: voice.networks)
    has_foreign = any(voice.foreign_networks for voice in every)
    foreign = _mixed_networks(every, main, by_stream, multilingual_networks) if has_foreign else ()
    for name, row in by_stream.items():
        weighted = [pair for pair in zip(models, _tree_weights(every, name, row), strict=True) if pair[1]]
        heaviest, *others = _merged([share for model, weight in weighted for share in _shares(model, name, weight)])
        streams[name] = heaviest.tied if tree_share(networks, name) == 1 else heaviest.tied.single_diagonal()
        shares |= {name: tuple(others)} if others else {}
        if known := [Share(w, model.global_variance[name]) for model, w in weighted if name in model.global_variance]:
            variances[name] = _global_variance(known)
    model = AcousticModel(
        tuple(questions), streams.pop(DURATION), streams, variances, main.model.silence_patterns, None, shares
    )
    about = {"mixed_from": ", ".join(names)} | {
        f"{part}_weights": row.round(3).tolist() for part, row in by_part.items()
    }
    vocoder = replace(source_voice.vocoder, analysis=main.vocoder.analysis)
    settings = replace(main.settings, global_variance=True)
    reader = main.reader.with_any_phone(all(voice.reader.profile.any_phone for voice in every))
    mixed = TrainedVoice(model.compact(), vocoder, reader, settings, about, main.mapping, networks, foreign)
    return check_voice(mixed if multilingual_networks(mixed) else replace(mixed, foreign_networks=()))
