"""A voice in words and numbers."""

from collections import Counter
from dataclasses import asdict

from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import TiedStream
from hts_py.network.acoustic import AcousticNetwork
from hts_py.voice.htsvoice_writer import htsvoice_losses, htsvoice_substitutes
from hts_py.voice.languages import multilingual_networks
from hts_py.voice.trained import TrainedVoice


def tree_summary(model: AcousticModel, *, most_used: int = 5) -> list[tuple[str, int, int, str]]:
    """For each stream: its name, size, number of leaves and most-used questions."""
    rows = []
    for tied in (*model.streams.values(), model.duration):
        asked = Counter(model.questions[index].name for index in tied.forest.nodes[:, 0]).most_common(most_used)
        rows.append(
            (tied.stream.name, tied.stream.size, len(tied.gaussians), ", ".join(f"{q} ({n})" for q, n in asked))
        )
    return rows


def _form(tied: TiedStream) -> str:
    """How a stream differs from one diagonal Gaussian in each leaf; empty if it does not."""
    parts = [] if tied.transform is None else ["semi-tied covariances"]
    if tied.mixtures:
        counts = (tied.mixtures.weight > 0).sum(axis=1)
        parts.append(f"mixtures of up to {counts.max()} Gaussians, {counts.mean():.1f} on average")
    return "; ".join(parts)


def _network_summary(network: AcousticNetwork) -> str:
    streams = (name if share == 1 else f"{share:.2g} of {name}" for name, share in network.shares.items())
    return f"{sum(array.size for array in network.weights.values()):,} weights, for {', '.join(streams)}"


def describe(voice: TrainedVoice) -> dict[str, object]:
    analysis, source = voice.vocoder.analysis, voice.vocoder.source
    losses, reader = htsvoice_losses(voice), voice.reader
    return {
        **{name.replace("_", " "): value for name, value in voice.about.items()},
        "sample rate": f"{voice.grid.sample_rate} Hz",
        "frame shift": f"{1000 * voice.grid.seconds:.3g} ms",
        "spectrum": f"{analysis.coding} ({analysis.envelope}), order {analysis.order}, alpha {voice.grid.alpha}",
        **({"mapped to order": voice.mapping.order} if voice.mapping else {}),
        **({"stored half phones": len(hybrid.inventory.units.sides)} if (hybrid := voice.vocoder.hybrid) else {}),
        "states": voice.model.states,
        **{f"{name} model": form for name, tied in voice.model.streams.items() if (form := _form(tied))},
        **({"network": "; ".join(map(_network_summary, voice.networks))} if voice.networks else {}),
        **({"styles": ", ".join(reader.styles)} if reader.styles else {}),
        "other languages": "yes" if multilingual_networks(voice) else "no",
        "source": source.name + "".join(f", {name} {value}" for name, value in asdict(source).items()),
        "global variance": ", ".join(voice.model.global_variance) or "none",
        **({"contrast": f"gains {c.gain.min():.2f} to {c.gain.max():.2f}"} if (c := voice.model.contrast) else {}),
        "synthesis": ", ".join(f"{name} {value}" for name, value in asdict(voice.settings).items()),
        "front end": reader.description
        + (f", with {len(reader.lexicon)} words" if reader.lexicon else "")
        + (" and letter-to-sound rules" if reader.profile.rules else ""),
        **({"phones": " ".join(sorted(reader.profile.heard))} if reader.profile.heard else {}),
        "labels": voice.reader.label_format,
        "as .htsvoice": f"would lose {'; '.join(losses)}"
        if losses
        else "; ".join(htsvoice_substitutes(voice)) or "complete",
    }
