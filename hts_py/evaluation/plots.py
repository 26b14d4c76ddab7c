"""Figures, as PNG bytes."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from hts_py.dsp.framing import frame, periodogram
from hts_py.dsp.pitch import SEARCH_RANGE, speaker_range, track_pitch
from hts_py.types import Array


def _png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=90)
    return buffer.getvalue()


def _spectrogram(axes: Any, samples: Array, rate: int) -> None:
    power = periodogram(frame(samples, rate // 125, rate // 400))  # wide-band, to show formants
    level = 10 * np.log10(power / (power.max(initial=0) + 1e-20) + 1e-8)
    extent = (0, len(samples) / rate, 0, rate / 2000)
    axes.imshow(level.T, origin="lower", aspect="auto", extent=extent, cmap="Greys", vmin=-70, vmax=0)
    axes.set(ylabel="kHz", ylim=(0, min(rate / 2000, 8)))


def compare_speech(signals: Mapping[str, Array], rate: int) -> bytes:
    """A spectrogram of each signal, and all their F0 tracks on one axis. The first signal sets the F0 range."""
    height = 1.45 * (len(signals) + 1) + 0.5
    figure = Figure((11, height))
    *panels, pitch = figure.subplots(len(signals) + 1, sharex=True)
    figure.subplots_adjust(0.06, 0.5 / height, 0.99, 1 - 0.1 / height, hspace=0.1)
    shift, first = rate // 200, next(iter(signals.values()))
    f0_range = speaker_range([track_pitch(first, sample_rate=rate, shift=shift, f0_range=SEARCH_RANGE)])
    for number, (axes, (name, samples)) in enumerate(zip(panels, signals.items(), strict=True)):
        _spectrogram(axes, samples, rate)
        box = {"facecolor": "white", "edgecolor": f"C{number}", "pad": 2}
        axes.text(0.006, 0.93, name, transform=axes.transAxes, va="top", bbox=box, parse_math=False)
        f0 = track_pitch(samples, sample_rate=rate, shift=shift, f0_range=f0_range)
        pitch.plot((np.arange(len(f0)) + 0.5) * shift / rate, np.where(f0 > 0, f0, np.nan), color=f"C{number}")
    pitch.set(xlabel="Time (s)", ylabel="F0 (Hz)")
    return _png(figure)


def likelihood_curves(curves: Mapping[str, Sequence[float]], objectives: Mapping[str, str] | None = None) -> bytes:
    """`objectives` names what a curve shows, where that is not a log-likelihood."""
    figure = Figure((max(3.6 * len(curves), 5), 2.8), layout="constrained")
    for axes, (name, values) in zip(figure.subplots(1, len(curves), squeeze=False)[0], curves.items(), strict=True):
        axes.plot(np.arange(1, len(values) + 1), values, marker=".")
        axes.set(title=name, xlabel="Pass", ylabel=(objectives or {}).get(name, "Log-likelihood"))
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.ticklabel_format(useOffset=False)
    return _png(figure)


def loss_curves(losses: Mapping[str, Sequence[Sequence[float]]]) -> bytes:
    """For each of a network's losses, its value after each epoch on training sentences and any held-out ones."""
    figure = Figure((2.6 * len(losses), 2.8), layout="constrained")
    for axes, (name, pairs) in zip(figure.subplots(1, len(losses), squeeze=False)[0], losses.items(), strict=True):
        for label, values in zip(("Training", "Held out"), np.transpose(pairs), strict=False):
            axes.plot(np.arange(1, len(pairs) + 1), values, marker=".", label=label)
        axes.set(title=f"network: {name}", xlabel="Epoch")
        axes.xaxis.get_major_locator().set_params(integer=True)
    figure.axes[0].set(ylabel="Loss")
    figure.axes[0].legend()
    return _png(figure)


def learning_curves(panels: Mapping[str, Mapping[str, Sequence[tuple[float, float]]]]) -> bytes:
    """For each panel, each series' pairs of minutes and score."""
    figure = Figure((max(3.8 * len(panels), 5) + 2, 3.4), layout="constrained")
    for axes, (title, series) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
        for name, points in series.items():
            axes.plot(*np.reshape(sorted(points), (-1, 2)).T, marker="o", label=name.replace("$", r"\$"))
        axes.set(xlabel="Minutes of speech", xscale="log")
        axes.set_title(title, fontsize=10)
        axes.xaxis.get_major_locator().set_params(subs=(1, 2, 5))  # a short range may hold no power of ten
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper")
    return _png(figure)


def formant_plot(samples: Array, rate: int, times: Array, frequencies: Array) -> bytes:
    figure = Figure((11, 5), layout="constrained")
    axes = figure.subplots()
    _spectrogram(axes, samples, rate)
    for number, track in enumerate(frequencies.T, 1):
        axes.plot(times, track / 1000, ".", markersize=4, label=f"F{number}")
    axes.set(xlabel="Time (s)")
    figure.legend(loc="outside right upper")
    return _png(figure)


def grouped_bars(panels: Mapping[str, Mapping[str, Sequence[float]]], groups: Sequence[str]) -> bytes:
    """For each panel, a bar for each series in each group. There are two panels to a row."""
    rows, columns = -(-len(panels) // 2), min(len(panels), 2)
    figure = Figure((5.5 * columns, 1 + 2.2 * rows), layout="constrained")
    for axes, (title, series) in zip(figure.subplots(rows, columns, squeeze=False).flat, panels.items(), strict=False):
        for number, (name, values) in enumerate(series.items()):
            axes.bar(
                np.arange(len(groups)) + 0.8 * ((number + 0.5) / len(series) - 0.5),
                values,
                0.8 / len(series),
                label=name,
            )
        axes.set(title=title, xticks=range(len(groups)), xticklabels=groups)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(series))
    return _png(figure)


def waveforms(signals: Mapping[str, Array], rate: int, start: float = 0.0) -> bytes:
    """One above the other. `start` is the time of their first sample, in seconds."""
    figure = Figure((9, 0.6 + 1.3 * len(signals)), layout="constrained")
    for axes, (name, samples) in zip(figure.subplots(len(signals), sharex=True), signals.items(), strict=True):
        axes.plot(start + np.arange(len(samples)) / rate, samples, color="black", linewidth=0.7)
        axes.set_title(name, fontsize=10, loc="left")
        axes.margins(x=0)
    axes.set(xlabel="Time (s)")
    return _png(figure)


def spectrum_sequences(sequences: Mapping[str, Array], rate: int) -> bytes:
    """Waterfalls of log spectra in dB, each (frames, bins), with time running upward."""
    figure = Figure((2.8 * len(sequences), 5), layout="constrained")
    panels = figure.subplots(1, len(sequences), sharey=True, squeeze=False)[0]
    for axes, (name, spectra) in zip(panels, sequences.items(), strict=True):
        shapes = spectra - spectra.mean(axis=1, keepdims=True) + 12 * np.arange(len(spectra))[:, None]
        axes.plot(np.linspace(0, rate / 2000, spectra.shape[1]), shapes.T, color="black", linewidth=0.6)
        axes.set(xlabel="kHz", yticks=[], xlim=(0, min(rate / 2000, 8)))
        axes.set_title(name, parse_math=False, fontsize=10)
    return _png(figure)
