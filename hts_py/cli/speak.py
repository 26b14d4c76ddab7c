"""Commands that make speech from labels or from recordings."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from hts_py.cli import options
from hts_py.cli.formant_controls import Bandwidths, Formants, with_formants_moved
from hts_py.cli.outputs import refuse_overwriting, refuse_repeats, write_each
from hts_py.errors import InputError, located
from hts_py.files import read_text
from hts_py.problems import counted

if TYPE_CHECKING:
    from hts_py.types import Array


def synth(
    labels: Annotated[list[Path], Argument(metavar="LABEL", help="Label files.")],
    output: options.Output,
    voice: options.OptionalVoice = None,
    style: options.Style = None,
    label_times: Annotated[
        bool, Option("--label-times", help="Take the times of phones, and of any states, from the labels.")
    ] = False,
    speed: options.Speed = 1.0,
    pitch: options.Pitch = 0.0,
    volume: options.Volume = 0.0,
    formants: Formants = None,
    bandwidths: Bandwidths = None,
) -> None:
    """Speak label files, each into OUTPUT/<stem>.wav."""
    from hts_py.text.labels import parse_labels
    from hts_py.voice.loading import load_trained_voice
    from hts_py.voice.trained import Delivery

    refuse_repeats((path.stem for path in labels), "LABEL")
    delivery, speaker = (
        Delivery(speed, pitch, volume),
        with_formants_moved(load_trained_voice(voice, style), formants, bandwidths),
    )

    def speak(path: Path) -> Iterable["Array"]:
        parsed = parse_labels(read_text(path), str(path))
        with located(path):
            return [speaker.synthesize(parsed, delivery, label_times=label_times)]

    jobs = [(output / f"{path.stem}.wav", partial(speak, path)) for path in labels]
    write_each(jobs, len(jobs), speaker.grid.sample_rate)
    print(f"Wrote {counted(len(labels), 'file')} in {output}")


def vocode(
    recordings: Annotated[list[Path], Argument(metavar="AUDIO", help="Recordings.")],
    output: Annotated[
        Path, Option("-o", "--output", metavar="PATH", help="A folder, or a WAV file for one recording.")
    ],
    voice: Annotated[
        Path | None, Option("--voice", metavar="VOICE", help="Use this voice's analysis and source.")
    ] = None,
    conf: options.Confs = None,
    sets: options.Sets = None,
    pitch: options.Pitch = 0.0,
) -> None:
    """Analyse recordings and synthesize them again: the best that a voice with these settings could sound."""
    from hts_py.config.layering import load_config, parse_assignments
    from hts_py.corpus.audio import Recording, read_audio
    from hts_py.experiments.copying import vocoder_for
    from hts_py.voice.loading import load_trained_voice
    from hts_py.voice.trained import Delivery

    if voice and conf:
        raise InputError("a voice has its own analysis and source. Give --voice or --conf, not both.")
    refuse_repeats((path.stem for path in recordings), "AUDIO")
    single = len(recordings) == 1 and output.suffix.lower() == ".wav"
    targets = [output if single else output / f"{path.stem}.wav" for path in recordings]
    refuse_overwriting(recordings, targets)
    config, pitch = load_config(None, conf or (), parse_assignments(sets or ())), Delivery(pitch=pitch).pitch
    sources = [Recording(str(p), raw_rate=config.corpus.raw_rate, channel=config.corpus.channel) for p in recordings]
    vocoder = load_trained_voice(voice).vocoder if voice else vocoder_for(config, sources)
    rate = vocoder.analysis.grid.sample_rate

    def copy(recording: Recording) -> Iterable["Array"]:
        return [vocoder.copy(read_audio(recording, rate), pitch=pitch)]

    write_each(zip(targets, [partial(copy, source) for source in sources], strict=True), len(targets), rate)
    print(f"Wrote {output}")
