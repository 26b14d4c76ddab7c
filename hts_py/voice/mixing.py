"""One voice from several, with a weight for each in each stream."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hts_py.adaptation.conversion import converted
from hts_py.errors import InputError
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.interpolation import Share, interpolate
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.text.any_language.translation import translate_questions
from hts_py.text.formats import ENGLISH, in_both_spellings
from hts_py.text.questions import Question
from hts_py.text.reader import Reader
from hts_py.types import DURATION, LOG_F0, SPECTRUM, Array
from hts_py.voice.compatibility import other_sounds, other_timing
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


def _as_spoken(voice: TrainedVoice, reader: Reader, questions: dict[Question, int]) -> AcousticModel:
    """Its model with the contrast folded in, and its trees asking about `questions`, which gain its own."""
    model = voice.model.folded if voice.settings.global_variance else replace(voice.model, global_variance={})
    own = map(in_both_spellings, model.questions) if voice.reader.label_format == ENGLISH.name else model.questions
    if reader.is_general and voice.reader is not reader:
        own = translate_questions(model.questions, voice.reader, reader)
    numbers = np.array([questions.setdefault(question, len(questions)) for question in own], np.int64)
    return model.with_each_stream(lambda tied: replace(tied, forest=tied.forest.with_questions(numbers)))


def _shares(model: AcousticModel, name: str, weight: float) -> list[Share]:
    """A voice that is a mix already brings all its parts."""
    others = model.shares.get(name, ())
    own = Share(1 - sum(share.weight for share in others), model.duration if name == DURATION else model.streams[name])
    return [Share(float(weight * share.weight), share.tied) for share in (own, *others) if weight]


def _merged(shares: Sequence[Share]) -> list[Share]:
    """The heaviest first. Those with the same trees, as voices from one base have, become one."""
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
    """Different trees give way to each one's average, since sentences differ less in this than speakers do."""
    if len(merged := _merged(shares)) == 1:
        return merged[0].tied
    averages = [Gaussians(*(a.mean(axis=0, keepdims=True) for a in vars(s.tied.gaussians).values())) for s in merged]
    total = sum(share.weight for share in merged)
    return TiedStream(merged[0].tied.stream, _ONE_LEAF, interpolate(averages, [s.weight / total for s in merged]))


def _in_analysis_of(main: TrainedVoice, voice: TrainedVoice, model: AcousticModel) -> AcousticModel:
    source, target = voice.vocoder.analysis, main.vocoder.analysis
    if (source.grid, source.order, source.coding) == (target.grid, target.order, target.coding):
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


def _source_weights(voices: Sequence[TrainedVoice], weights: Array, main: TrainedVoice) -> Array:
    """Sources of different kinds or rates have nothing between them, so the heaviest kind that fits is taken."""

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
    if all(own[first] == 1 for own in by_part.values()):
        return main
    if by_part[SPECTRUM][first] < 1 and any(v.mapping for v, w in zip(every, by_part[SPECTRUM], strict=True) if w):
        raise InputError("a voice with an LSF mapping can give its spectrum only whole. Give --spectrum a 1 and 0s.")
    questions: dict[Question, int] = {}
    models = [_as_spoken(voice, main.reader, questions) for voice in every]
    models = [_in_analysis_of(main, v, m) if w else m for v, m, w in zip(every, models, by_part[SPECTRUM], strict=True)]
    by_part[SOURCE] = _source_weights(every, by_part[SOURCE], main)
    source_voice = every[int(by_part[SOURCE].argmax())]
    streams, variances, shares = {}, {}, dict[str, tuple[Share, ...]]()
    for name in (DURATION, *source_voice.model.streams):
        weighted = [pair for pair in zip(models, by_part.get(name, by_part[SOURCE]), strict=True) if pair[1]]
        heaviest, *others = _merged([share for model, weight in weighted for share in _shares(model, name, weight)])
        streams[name] = heaviest.tied
        shares |= {name: tuple(others)} if others else {}
        if known := [Share(w, model.global_variance[name]) for model, w in weighted if name in model.global_variance]:
            variances[name] = _global_variance(known)
    model = AcousticModel(
        tuple(questions), streams.pop(DURATION), streams, variances, main.model.silence_patterns, None, shares
    )
    about = {"mixed_from": ", ".join(names)} | {
        f"{part}_weights": own.round(3).tolist() for part, own in by_part.items()
    }
    vocoder = replace(source_voice.vocoder, analysis=main.vocoder.analysis)
    settings = replace(main.settings, global_variance=True)
    return check_voice(replace(main, model=model.compact(), vocoder=vocoder, settings=settings, about=about))
