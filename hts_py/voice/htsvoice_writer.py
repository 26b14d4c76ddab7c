"""Writing hts_engine's `.htsvoice` format, version 1.0."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hts_py.dsp.mlsa import stabilising_lifts
from hts_py.excitation.bap import BAP, band_filters, noise_weights
from hts_py.excitation.pulse_noise import LOW_PASS
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.streams import Stream
from hts_py.hmm.trees import TiedStream
from hts_py.text.questions import Question
from hts_py.types import LOG_F0, SPECTRUM, Array
from hts_py.voice.carried_reader import pack_reader
from hts_py.voice.trained import TrainedVoice

_KINDS = {SPECTRUM: "MCP", LOG_F0: "LF0", LOW_PASS: "LPF"}


def htsvoice_losses(voice: TrainedVoice) -> list[str]:
    """What the format cannot hold of this voice's sound. Empty if it holds everything."""
    losses = [voice.vocoder.source.htsvoice_loss, "its LSF mapping" * bool(voice.mapping)]
    losses.append("all but the heaviest of the voices that it mixes" * bool(voice.model.shares))
    for name, tied in voice.model.streams.items():
        losses.append(f"its semi-tied covariances ({name})" * (tied.transform is not None))
        losses.append(f"its mixtures ({name})" * bool(tied.mixtures))
    if voice.settings.global_variance and voice.model.global_variance:
        losses.append("its maximum-likelihood generation" * (voice.settings.global_variance_method != "hts_engine"))
    return [loss for loss in losses if loss]


def _as_low_pass(voice: TrainedVoice) -> TiedStream:
    """Each state's band aperiodicity as the filter that its pulses go through. hts_engine gives noise the rest.

    Left as it is, the stream would be played as filter taps.
    """
    tied = voice.model.streams[BAP]
    weights = noise_weights(tied.gaussians.mean[:, : tied.stream.size])
    taps = (1 - weights) @ band_filters(voice.vocoder.learned, voice.grid.sample_rate)
    return TiedStream(Stream(LOW_PASS, taps.shape[1]), tied.forest, Gaussians(taps, np.ones_like(taps), taps[:, :0]))


def _needs_notch(voice: TrainedVoice) -> bool:
    """Other engines' pulses have a mean, which a spectrum with no notch would pass as a thump."""
    analysis = voice.vocoder.analysis
    return analysis.zero_mean_pulses and analysis.envelope != "stft" and not analysis.is_lsf


def _as_played(voice: TrainedVoice) -> AcousticModel:
    model = voice.model.folded if voice.settings.global_variance else voice.model
    return model.with_offset(voice.vocoder.analysis.cepstral_notch) if _needs_notch(voice) else model


def _lifts(voice: TrainedVoice, tied: TiedStream) -> Array:
    """For the spectrum's means. Without them, a steep one would make other engines burst into full-scale noise."""
    if voice.vocoder.analysis.is_lsf:
        return np.zeros_like(tied.gaussians.mean)
    responses = np.array([sum(window) for window in tied.stream.windows])
    return stabilising_lifts(tied.by_window()[0], responses, voice.grid.alpha).reshape(tied.gaussians.mean.shape)


def htsvoice_substitutes(voice: TrainedVoice) -> list[str]:
    """Where the format holds something close to this voice's sound, in place of the thing itself."""
    found = []
    if voice.vocoder.analysis.zero_mean_pulses:
        found.append("plain pulses" + " and a notch at 0 Hz" * _needs_notch(voice) + " in place of pulses with no mean")
    if _lifts(voice, _as_played(voice).streams[SPECTRUM]).any():
        kilohertz = voice.grid.sample_rate / 6000
        found.append(f"a lift above {kilohertz:.0f} kHz in loud sounds, which keeps other engines' filters stable")
    return found


def _gaussians(tied: TiedStream) -> bytes:
    gaussians = tied.single_diagonal().gaussians
    values = np.hstack([gaussians.mean, gaussians.variance, gaussians.voiced_weight[:, :1]])
    return tied.forest.leaf_counts.astype("<i4").tobytes() + values.astype("<f4").tobytes()


def _trees(tied: TiedStream, questions: Sequence[Question]) -> bytes:
    forest = tied.forest
    # Names in a .hed file may repeat or hold spaces, and hts_engine looks questions up by name.
    names = {
        i: f"Q{i}:" + "".join(c for c in questions[i].name if c not in " \t\"'{},")
        for i in np.unique(forest.nodes[:, 0])
    }
    lines = [f"QS {name} {{ " + ",".join(f'"{p}"' for p in questions[i].patterns) + " }" for i, name in names.items()]
    first_leaves = np.cumsum(forest.leaf_counts) - forest.leaf_counts
    for state, (root, first_leaf) in enumerate(zip(forest.roots, first_leaves, strict=True), 2):
        leaf = f'"{tied.stream.name}_s{state}_{{}}"'.format
        lines += ["", f"{{*}}[{state}]"]
        if root < 0:
            lines.append(f"   {leaf(~root - first_leaf + 1)}")
            continue
        lines.append("{")
        order = [root]
        for number, node in enumerate(order):
            row = [str(-number), names[forest.nodes[node, 0]]]
            for child in forest.nodes[node, 1:]:
                if child >= 0:
                    order.append(child)
                row.append(str(1 - len(order)) if child >= 0 else leaf(~child - first_leaf + 1))
            lines.append(" " + " ".join(row))
        lines.append("}")
    return ("\n".join(lines) + "\n").encode()


def htsvoice_bytes(voice: TrainedVoice) -> bytes:
    """The voice as far as the format holds it; see `htsvoice_losses`."""
    model, grid = _as_played(voice), voice.grid
    streams = {kind: model.streams[name] for name, kind in _KINDS.items() if name in model.streams}
    spectrum = streams["MCP"]
    lifted = replace(spectrum.gaussians, mean=spectrum.gaussians.mean + _lifts(voice, spectrum))
    streams["MCP"] = replace(spectrum, gaussians=lifted)
    if BAP in model.streams:
        streams["LPF"] = _as_low_pass(voice)
    wanted = model.global_variance if voice.settings.global_variance else {}
    variances = {kind: wanted[name] for name, kind in _KINDS.items() if name in wanted}
    sections = {
        "DURATION_PDF": [_gaussians(model.duration)],
        "DURATION_TREE": [_trees(model.duration, model.questions)],
    }
    for kind, tied in streams.items():
        sections[f"STREAM_WIN[{kind}]"] = [f"{len(w)} {' '.join(map(str, w))}\n".encode() for w in tied.stream.windows]
    for prefix, group in (("STREAM", streams), ("GV", variances)):
        sections |= {f"{prefix}_PDF[{kind}]": [_gaussians(tied)] for kind, tied in group.items()}
        sections |= {f"{prefix}_TREE[{kind}]": [_trees(tied, model.questions)] for kind, tied in group.items()}
    comment, front_end = pack_reader(voice.reader, sum(len(block) for blocks in sections.values() for block in blocks))
    options = f"ALPHA={grid.alpha}" + ",GAMMA=1,LN_GAIN=1" * voice.vocoder.analysis.is_lsf
    header = [
        "[GLOBAL]",
        "HTS_VOICE_VERSION:1.0",
        f"SAMPLING_FREQUENCY:{grid.sample_rate}",
        f"FRAME_PERIOD:{grid.shift}",
        f"NUM_STATES:{model.states}",
        f"NUM_STREAMS:{len(streams)}",
        f"STREAM_TYPE:{','.join(streams)}",
        f"FULLCONTEXT_FORMAT:{voice.reader.label_format}",
        "FULLCONTEXT_VERSION:1.0",
        "GV_OFF_CONTEXT:" + ",".join(f'"{pattern}"' for pattern in model.silence_patterns),
        f"COMMENT:{comment}",
        "[STREAM]",
        *(f"VECTOR_LENGTH[{kind}]:{tied.stream.size}" for kind, tied in streams.items()),
        *(f"IS_MSD[{kind}]:{int(tied.stream.multi_space)}" for kind, tied in streams.items()),
        *(f"NUM_WINDOWS[{kind}]:{len(tied.stream.windows)}" for kind, tied in streams.items()),
        *(f"USE_GV[{kind}]:{int(kind in variances)}" for kind in streams),
        *(f"OPTION[{kind}]:" + options * (kind == "MCP") for kind in streams),
        "[POSITION]",
    ]
    body = bytearray()
    for key, blocks in sections.items():
        spans = []
        for block in blocks:
            spans.append(f"{len(body)}-{len(body) + len(block) - 1}")
            body += block
        header.append(f"{key}:{','.join(spans)}")
    return "\n".join([*header, "[DATA]", ""]).encode() + bytes(body) + front_end
