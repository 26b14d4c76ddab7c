"""Commands for formant analysis and synthesis."""

from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from hts_py.cli import options
from hts_py.cli.formant_controls import parse_factors
from hts_py.cli.outputs import refuse_overwriting
from hts_py.errors import InputError
from hts_py.files import write_atomically

if TYPE_CHECKING:
    from hts_py.formant.tracks import FormantTracks
    from hts_py.types import Array

_WORTH_WORKERS = 20  # seconds of audio; less is analysed sooner than workers can start and be of use

synthesizer = Typer(help="Formant synthesis from AR-HMM analysis, and its paper's experiments.", no_args_is_help=True)


class Method(str, Enum):  # noqa: UP042
    arhmm = "arhmm"
    arhmm_fixed = "arhmm-fixed"
    lp = "lp"


Input = Annotated[Path, Argument(metavar="IN.wav", help="A recording.")]
MethodOption = Annotated[Method, Option(help="AR-HMM with state splitting, with 16 fixed states, or plain LP.")]
Shift = Annotated[str, Option(metavar="FACTORS", help="One factor for all formants, or one for each from F1: 1.2,0.9")]
Units = Annotated[Path, Option("--corpus", metavar="DIR", help="The corpus that units come from.")]
Labels = Annotated[
    Path | None, Option(metavar="DIR", help="The output of `hts-py align`, if the corpus has no timed labels.")
]


def _analyse(path: Path, method: Method, jobs: int | None) -> tuple["Array", "FormantTracks"]:
    from hts_py.cli.terminal import Terminal
    from hts_py.corpus.audio import Recording, read_audio
    from hts_py.engine.parallel import ParallelMap
    from hts_py.formant.tracks import RATE, track_formants

    samples = read_audio(Recording(str(path)), RATE)
    if not len(samples):
        raise InputError(f"{path}: is too short to analyse. Give at least 21 ms of audio.")
    with Terminal() as terminal:
        terminal.begin("formants")
        if len(samples) < _WORTH_WORKERS * RATE:
            return samples, track_formants(samples, method.value)
        return samples, track_formants(samples, method.value, ParallelMap(jobs, terminal.progress).batched)


def _controls(shift: str, pitch: float, speed: float) -> dict:
    from hts_py.voice.trained import Delivery

    Delivery(speed, pitch)  # checks the ranges
    return {"shifts": parse_factors(shift, "--shift"), "pitch": 2 ** (pitch / 12), "stretch": 1 / speed}


def _write(path: Path, samples: "Array") -> None:
    from hts_py.corpus.audio import wav_bytes
    from hts_py.dsp.framing import FULL_SCALE
    from hts_py.dsp.limiter import limit
    from hts_py.formant.tracks import RATE

    write_atomically(path, wav_bytes([limit(samples / FULL_SCALE, block=RATE // 200)], RATE))
    print(f"Wrote {path}")


def formants(
    recording: Input,
    output: options.Output,
    method: MethodOption = Method.arhmm,
    plot: Annotated[Path | None, Option(metavar="OUT.png", help="Also draw the tracks over a spectrogram.")] = None,
    source: Annotated[Path | None, Option(metavar="OUT.wav", help="Also write the inverse-filtered source.")] = None,
    nj: options.Jobs = None,
) -> None:
    """Write formant frequencies and bandwidths as CSV: time,f1..f6,b1..b6, in s and Hz. Unvoiced cells are empty."""
    from hts_py.evaluation.tables import format_csv
    from hts_py.formant.tracks import RATE

    refuse_overwriting([recording], filter(None, [output, plot, source]))
    samples, tracks = _analyse(recording, method, nj)
    rows = [
        [time, *f.round(1), *b.round(1)]
        for time, f, b in zip(tracks.times, tracks.frequencies, tracks.bandwidths, strict=True)
    ]
    write_atomically(output, format_csv(["time", *(f"{kind}{n}" for kind in "fb" for n in range(1, 7))], rows))
    print(f"Wrote {output}")
    if plot:
        from hts_py.evaluation.plots import formant_plot

        write_atomically(plot, formant_plot(samples, RATE, tracks.times, tracks.frequencies))
        print(f"Wrote {plot}")
    if source:
        from hts_py.formant.synthesis import Sound

        waveform = Sound(samples, tracks).source
        _write(source, waveform * (29000 / (abs(waveform).max() + 1e-9)))


@synthesizer.command()
def edit(
    recording: Input,
    output: options.Output,
    shift: Shift = "1",
    pitch: options.Pitch = 0.0,
    speed: options.Speed = 1.0,
    filter_from: Annotated[Path | None, Option(metavar="VOWEL.wav", help="Use this vowel's formants instead.")] = None,
    method: MethodOption = Method.arhmm,
    nj: options.Jobs = None,
) -> None:
    """Change a recording's formants, pitch or speed, or put another vowel's filter on its source."""
    from hts_py.formant.synthesis import Sound

    controls = _controls(shift, pitch, speed)
    refuse_overwriting(filter(None, [recording, filter_from]), [output])
    if filter_from:
        controls["filter_of"] = _analyse(filter_from, method, nj)[1].steady()
        if not controls["filter_of"].f0.any():
            raise InputError(f"{filter_from}: has no voiced frame, so it has no formants. Give a recording of a vowel.")
    _write(output, Sound(*_analyse(recording, method, nj)).resynthesize(**controls))


@synthesizer.command()
def speak(
    phones: Annotated[str, Argument(help='Phones of the corpus, such as "hh ax l ow".')],
    output: options.Output,
    corpus: Units,
    labels: Labels = None,
    shift: Shift = "1",
    pitch: options.Pitch = 0.0,
    speed: options.Speed = 1.0,
    method: MethodOption = Method.arhmm,
) -> None:
    """Speak a phone sequence: voiced sounds by formant synthesis, and the rest as recorded."""
    from hts_py.experiments.formant_units import read_units, speak_phones

    if not 1 <= len(phones.split()) <= 500:
        raise InputError('give from 1 to 500 phones with spaces between them, such as "hh ax l ow".')
    controls = _controls(shift, pitch, speed)
    _write(output, speak_phones(read_units(corpus, labels), phones.split(), method.value, map, **controls))


@synthesizer.command()
def accuracy(output: options.Output, nj: options.Jobs = None) -> None:
    """Measure the three methods' errors on synthetic vowels (the paper's Fig. 3)."""
    from hts_py.cli.terminal import Terminal, print_table
    from hts_py.engine.parallel import ParallelMap
    from hts_py.experiments.formant_paper import accuracy_experiment

    with Terminal() as terminal:
        terminal.begin("vowels")
        table, _ = accuracy_experiment(output, ParallelMap(nj, terminal.progress))
    print_table(*table)
    print(f"\nRMS log errors. Details are in {output}")


@synthesizer.command()
def swap(
    output: options.Output,
    corpus: Units,
    labels: Labels = None,
    vowels: Annotated[str, Option(help="The corpus's names for them.")] = "aa iy uw eh ow",
    nj: options.Jobs = None,
) -> None:
    """Make the paper's vowel-swap stimuli, and check that each has the formants of its filter's vowel."""
    from hts_py.cli.terminal import print_table
    from hts_py.corpus.transcripts import is_safe_id
    from hts_py.engine.parallel import ParallelMap
    from hts_py.experiments.formant_paper import swap_experiment
    from hts_py.experiments.formant_units import read_units

    if len(set(vowels.split())) < 2 or not all(map(is_safe_id, vowels.split())):
        raise InputError('--vowels: give two or more, in names that can name files, such as "aa iy uw".')
    print_table(*swap_experiment(read_units(corpus, labels), vowels.split(), output, ParallelMap(nj)))
    print(f"\nMedians over the tokens, with their ranges. The stimuli and check.csv are in {output}")
    systems = " ".join(str(output / name) for name in ("natural", "arhmm", "lp"))
    print(f"For the paper's test: hts-py listen {systems} --kind ab --sentences {len(vowels.split()) ** 2} -o TEST")
