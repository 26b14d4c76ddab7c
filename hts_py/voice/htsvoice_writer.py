"""Writing hts_engine's `.htsvoice` format, version 1.0."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hts_py.dsp.mlsa import stabilising_lifts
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
    model, settings, of_source = voice.model, voice.settings, voice.vocoder.source.htsvoice_loss
    is_lost: dict[str, object] = {
        of_source: of_source,
        "its stored waveforms and formants": voice.vocoder.hybrid,
        "its LSF mapping": voice.mapping,
        "all but the heaviest of the voices that it mixes": model.shares,
        "its mix of networks": any(share < 1 for network in voice.networks for share in network.shares.values()),
    }
    for name, tied in model.streams.items():
        is_lost[f"its semi-tied covariances ({name})"] = tied.transform is not None
        is_lost[f"its mixtures ({name})"] = tied.mixtures
    if settings.global_variance and model.global_variance:
        is_lost["its maximum-likelihood generation"] = settings.global_variance_method != "hts_engine"
    return [loss for loss, applies in is_lost.items() if applies]


def _as_low_pass(voice: TrainedVoice) -> TiedStream | None:
    """The source's own stream as hts_engine's low-pass stream, if the source has a way to turn it into one."""
    source = voice.vocoder.source
    if not source.streams:
        return None
    tied = voice.model.streams[source.streams[0]]
    taps = source.low_passes(tied.gaussians.mean[:, : tied.stream.size], voice.vocoder.learned, voice.grid)
    if taps is None:
        return None
    return TiedStream(Stream(LOW_PASS, taps.shape[1]), tied.forest, Gaussians(taps, np.ones_like(taps), taps[:, :0]))


def _needs_notch(voice: TrainedVoice) -> bool:
    """Other engines' pulses have a mean, which a spectrum with no notch would pass as a thump."""
    analysis = voice.vocoder.analysis
    return analysis.zero_mean_pulses and analysis.envelope != "stft" and not analysis.is_lsf


def _as_played(voice: TrainedVoice) -> AcousticModel:
    model = voice.model.folded if voice.settings.global_variance else voice.model
    return model.with_offset(voice.vocoder.analysis.cepstral_notch) if _needs_notch(voice) else model


def _lifts(voice: TrainedVoice, tied: TiedStream) -> Array:
    """Offsets for the spectrum's means. Without them, a steep spectrum makes other engines' filters unstable."""
    if voice.vocoder.analysis.is_lsf:
        return np.zeros_like(tied.gaussians.mean)
    responses = np.array([sum(window) for window in tied.stream.windows])
    return stabilising_lifts(tied.by_window()[0], responses, voice.grid.alpha).reshape(tied.gaussians.mean.shape)


def htsvoice_substitutes(voice: TrainedVoice) -> list[str]:
    """Where the format holds something close to this voice's sound, in place of the thing itself."""
    found = ["the decision trees in place of the network"] if voice.networks else []
    if substitute := voice.vocoder.source.htsvoice_substitute:
        found.append(substitute)
    if voice.vocoder.analysis.zero_mean_pulses:
        pulses = "plain pulses and a notch at 0 Hz" if _needs_notch(voice) else "plain pulses"
        found.append(f"{pulses} in place of pulses with no mean")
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
    if low_pass := _as_low_pass(voice):
        streams["LPF"] = low_pass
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
    size = sum(len(block) for blocks in sections.values() for block in blocks)
    comment, front_end = pack_reader(voice.reader.with_any_phone(False), size)
    options = f"ALPHA={grid.alpha}" + (",GAMMA=1,LN_GAIN=1" if voice.vocoder.analysis.is_lsf else "")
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
        *(f"OPTION[{kind}]:" + (options if kind == "MCP" else "") for kind in streams),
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
