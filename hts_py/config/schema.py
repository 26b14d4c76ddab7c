"""What a config may hold. The values are in conf/default.yaml, and docs/config.md is generated from both."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, model_validator

from hts_py.engine.settings import Parallel, Section, key

CONFIG_FORMAT = 1
# Keys that hold a path, which is relative to the file that sets it; and the words that they take in place of one.
PATH_KEYS: dict[tuple[str, ...], tuple[str, ...]] = {
    **{("corpus", name): () for name in ("path", "more_paths", "lexicon", "render")},
    **{("corpus", name): ("generate", "learn") for name in ("questions", "phone_set")},
    ("adapt", "base"): ("auto", "none", "shipped"),
    ("adapt", "auto_voice"): ("shipped",),
    ("evaluate", "prompts"): (),
}


def _check_windows(windows: list[list[float]]) -> list[list[float]]:
    if not 1 <= len(windows) <= 5 or windows[0] != [1.0]:
        raise ValueError("give up to five windows, the first of them [1]")
    if any(len(window) % 2 == 0 or len(window) > 9 or not any(window) for window in windows):
        raise ValueError("each window needs an odd length up to 9, and a coefficient other than 0")
    return windows


def _check_encoding(name: str | None) -> str | None:
    try:
        b"text".decode(name or "utf-8", "replace")
    except LookupError:
        raise ValueError("unknown encoding; try cp1252, shift_jis or euc_jp") from None
    return name


def _as_names(value: object) -> object:
    """YAML reads LibriSpeech's speakers as numbers."""
    return ",".join(map(str, value)) if isinstance(value, list) else str(value) if isinstance(value, int) else value


def _or_none(value: object) -> object:
    return "none" if value is None or value is False else value


Windows = Annotated[list[list[float]], AfterValidator(_check_windows)]


class Corpus(Section):
    path: str | None = key("The corpus's folder; `--corpus` sets it.")
    more_paths: list[str] = key("Further corpora, with other speakers; each further `--corpus` adds one.")
    speaker: Annotated[str | None, BeforeValidator(_as_names)] = key("Use only this speaker, or list of speakers.")
    many_speakers: bool = key("Several speakers are intended, so do not warn of them.")
    render: str | None = key("With no `path`: sentences, one a line, that the shipped voice speaks to make a corpus.")
    language: str = key("`auto`, `none` to ignore the text, or a language's code, such as `en`, `ja` or `de`.")
    front_end: Literal["auto", "english", "japanese", "espeak", "lexicon", "letters"] = key(
        "What turns text into phones. `auto` takes the best at hand for the language, and says which."
    )
    digraphs: list[str] = key("For `letters`: groups of letters that are one sound, such as `[ch, sch]`.")
    lexicon: str | None = key("A pronunciation lexicon. Null: the corpus's `lexicon.txt`, if it has one.")
    questions: str | None = key("A `.hed` file, or `generate`. Null: the corpus's own, or else generated.")
    phone_set: str | None = key("`english`, `japanese`, a YAML file or `learn`. Null: whichever fits the phones.")
    silences: list[str] = key("The phones that are silence.", min_length=1)
    use_labels: bool = key("False: ignore label files, and label from the text.")
    max_train: int | None = key("Train on the first N training utterances only, taken from the speakers in turn.", ge=1)
    test_count: int | None = key("Utterances of each speaker to hold out for testing. Null: 5%, at most 25.", ge=0)
    test_from: Literal["first", "last", "spread"] = key("Where the test utterances come from.")
    development: int = key(
        "Score this many training utterances of each speaker, and leave the test set untouched.", ge=0
    )
    sample_rate: int | None = key(
        "The voice's rate in Hz. Null: the corpus's commonest, at most 48000.", ge=8000, le=48000
    )
    raw_rate: int | None = key("The rate of headerless `.raw` files (16-bit, little-endian, mono).", ge=4000)
    channel: int | None = key("The channel with the speech, from 1. Null: find it.", ge=1)
    encoding: Annotated[str | None, AfterValidator(_check_encoding)] = key("The encoding of text that is not Unicode.")
    max_seconds: float = key("Longer recordings are skipped.", gt=0, le=600)
    max_skipped: float = key("Stop if more than this share of the utterances would be skipped.", ge=0, le=1)


class Download(Section):
    speaker: str | None = key("The speaker that `--download` fetches.", pattern=r"^\w+$")
    url: str | None = key("The archive's address, with `{speaker}` in it.")
    sha256: dict[str, str] = key("Each speaker's checksum.")


class Features(Section):
    window_ms: float = key("The analysis window.", ge=10, le=100)
    shift_ms: float = key("The frame shift.", ge=1, le=20)
    order: int | None = key("The spectral order. Null: from `detail` and the rate.", ge=2, le=79)
    detail: Literal["standard", "fine"] = key(
        "HTS's order 34 at any rate from 16 kHz; or 49 there, with order and alpha rising to keep that detail."
    )
    coding: Literal["mel_cepstrum", "mel_lsf"] = key("How the spectral stream is coded.")
    envelope: Literal["stft", "world", "continuous"] = key(
        "What it is fitted to: the periodogram, WORLD's pitch-adaptive envelope, or that with F0 carried through "
        "unvoiced frames and 0 Hz turned down."
    )
    zero_mean_pulses: bool = key(
        "Take the mean off the pulses. The continuous envelope then needs no notch, which suits any pitch and rate."
    )
    unvoiced_gain_db: float = key(
        "Added to unvoiced frames, which a smoothed envelope leaves too weak against voiced ones.", ge=-12, le=12
    )
    pitch: Literal["rapt", "steady"] = key("RAPT as it is; or with creak voiced, spikes taken out and F0 refined.")
    remove_drift: bool = key("Train as if every take had its speaker's usual pitch. The melody within each stays.")
    lsf_gap: float = key("Mel-LSFs closer than this many radians are unstable, and are moved apart.", gt=0, le=0.03)
    alpha: float | None = key(
        "Frequency warping. Null: 0.42 at 16 kHz; at 48 kHz, 0.55 or, if fine, 0.7.", ge=0, le=0.8
    )
    f0_min: float | None = key("The lowest F0 in Hz. Null: found for each speaker.", ge=30, le=500)
    f0_max: float | None = key("The highest F0 in Hz. Null: found for each speaker.", ge=80, le=1500)

    @model_validator(mode="after")
    def _ordered(self) -> "Features":
        if self.f0_min and self.f0_max and self.f0_max < 1.2 * self.f0_min:
            raise ValueError("f0_max must be well above f0_min")
        return self


class StreamShape(Section):
    windows: Windows = key("Regression windows, static first.")
    weight: float = key("The stream's weight in alignment.", gt=0, le=100)


class Streams(Section):
    spectrum: StreamShape
    log_f0: StreamShape


class Model(Section):
    states: int = key("States for each phone.", ge=1, le=10)
    variance_floor: float = key("As a share of the variance of all the data.", gt=0, le=1)
    band: int = key("Frames that a boundary may move in one pass, before the band widens.", ge=2, le=500)


class Monophone(Section):
    flat_start_passes: int = key("Annealing passes, for labels without times.", ge=2, le=100)
    pause_penalty: float = key("The log-likelihood that a pause between words must gain.", ge=0)
    shortest_pause_ms: float = key("Shorter silences between words are not pauses.", ge=0)
    initial_passes: int = key("Passes with the phone boundaries fixed.", ge=0, le=100)
    passes: int = key("Embedded passes.", ge=0, le=100)


class Tree(Section):
    mdl_factor: float = key("Higher gives smaller trees.", ge=0)
    min_occupancy: float = key("The least data in a leaf: frames, phones for durations, utterances for GV.", ge=0)


class Cluster(Section):
    rounds: int = key("Times to untie and cluster.", ge=1, le=10)
    passes: int = key("Embedded passes after each clustering.", ge=0, le=100)
    spectrum: Tree
    log_f0: Tree
    duration: Tree


class Adapt(Section):
    base: Annotated[str, BeforeValidator(_or_none)] = key(
        "The voice to adapt from: a file, an experiment folder or `shipped`. `none` trains from scratch. "
        "`auto` adapts if that is likely to be better."
    )
    auto_voice: str = key("The base that `auto` considers.")
    auto_minutes: float = key("With more speech than this, `auto` trains from scratch.", ge=0)
    transform: Literal["mllr", "cmllr", "smaplr", "csmaplr"] = key(
        "Of the means or, constrained, of the covariances too; by maximum likelihood or with a structural prior."
    )
    map: bool = key("After the transforms, move each mean by what is left over.")
    remove_room: bool = key("Keep the recordings' noise and reverberation out of the voice.")
    passes: int = key("Times to adapt roughly and align again, before the final transforms.", ge=1, le=20)


class Average(Section):
    enabled: bool = key("Train an average voice: each speaker's features and tempo are transformed to it.")
    monophone_rounds: int = key("Times to estimate the transforms before there are trees.", ge=1, le=20)
    min_speakers: int = key("The fewest speakers that a leaf must have heard.", ge=1)


class GlobalVariance(Tree):
    streams: list[Literal["spectrum", "log_f0"]] = key("The streams that get a global variance model.")


class Align(Section):
    test_with: Literal["own", "monophones"] = key(
        "What aligns the test sentences. A model's own alignment flatters it, and the monophones' is the same for all."
    )


class SemiTied(Section):
    enabled: bool = key("Give the spectrum semi-tied covariances.")
    iterations: int = key("Updates of the transform and the variances.", ge=1, le=1000)


class Mixtures(Section):
    enabled: bool = key("Grow a mixture of Gaussians in each leaf.")
    streams: list[Literal["spectrum", "log_f0"]] = key("The streams that get mixtures.", min_length=1)
    components: int = key("The most in a leaf.", ge=2, le=32)
    passes: int = key("EM passes after each split.", ge=1, le=100)
    min_occupancy: float = key("The least data for a component, in frames.", ge=2)


class Refinement(Section):
    enabled: bool = key("Run this stage.")
    streams: list[Literal["spectrum", "log_f0"]] = key("The streams to train.", min_length=1)
    iterations: int = key("Each ends with a parameter update.", ge=1, le=100)
    update: Literal["all", "window_scales"] = key(
        "Every mean and precision or, as a control, only one factor on the precisions of each window."
    )
    fixed_states: bool = key("Search once at the start, and then keep the states and duration models.")
    delay: int = key("The search's delay in frames.", ge=1, le=12)
    band: int = key("Frames that a boundary may move in one search.", ge=0, le=50)
    beam: float = key("Paths this far below the best are dropped.", gt=0)
    steps: int = key("L-BFGS steps in each update.", ge=1, le=1000)
    mean_prior: float = key("The weight of the HMM's means, in frames.", ge=0)
    precision_prior: float = key("The weight of the HMM's precisions, in frames.", ge=0)


class Waveform(Refinement):
    searches: int = key("Rounds of posterior and state search before each update.", ge=1, le=10)
    weight: float = key("Of the waveform term. 1 is the paper's; 0.2 would undo the overlap of frames.", gt=0, le=1000)


class GenerationError(Section):
    enabled: bool = key("Train for minimum generation error.")
    streams: list[Literal["spectrum", "log_f0"]] = key("The streams to train.", min_length=1)
    steps: int = key("L-BFGS steps.", ge=1, le=1000)
    mean_prior: float = key("The weight of the means that it starts from, in frames.", ge=0)
    precision_prior: float = key("The weight of the precisions that it starts from, in frames.", ge=0)


class Mapping(Section):
    enabled: bool = key("Map generated mel-LSFs to natural ones of a higher order.")
    order: int = key("The high order.", ge=4, le=60)
    centroids: int = key("For each phone; fewer where a cell would hold under 16 pairs. 1 is the full search.", ge=1)
    max_pairs: int = key("For each phone.", ge=32)
    history: int = key("Earlier frames in the dynamic term; 0 leaves it out.", ge=0, le=20)
    smoothing_frames: Literal[1, 3, 5, 7, 9, 11] = key("The width of the triangular post-filter; 1 is none.")


class Excitation(Tree):
    """Each source's own settings are a further key, under its name."""

    model_config = ConfigDict(extra="allow")

    model: str = key("The source model.")
    preferred: str | None = key("The source if no layer chooses one, so that `best` yields to any other.")
    windows: Windows = key("Regression windows for the source's own streams.")


class Contrast(Section):
    enabled: bool = key("Restore the spectrum's variance by fixed gains, in place of its global variance.")
    sharing: float = key("0 gives each coefficient its own gain, and 1 gives all the same.", ge=0, le=1)
    dynamic_weight: float = key("Multiplies the precisions of dynamic features; lower is less smooth.", ge=0.01, le=10)
    level_gain: float | None = key("The gain for the level, c0. Null: found like the others.", ge=0.5, le=2)


class Voice(Section):
    peak: float = key("The level is set so that a sample of sentences peaks here; 1 is full scale.", gt=0, le=1)
    variance_scale: float = key("Multiplies the variance that the spectrum is given.", gt=0, le=4)
    contrast: Contrast
    question_rise: float = key(
        "Yes/no questions end this many semitones above the usual pitch. 0: as the corpus's questions do.", ge=0, le=12
    )
    longest_stretch: int = key("Text that runs on for more syllables with no punctuation gets pauses. 0: never.", ge=0)
    rounded: bool = key("Store the Gaussians with fewer digits, for a file that is a third smaller.")
    longest_phone_ms: float = key("Longer mean durations, which come from long silences, are cut to this.", ge=100)


class Synthesis(Section):
    global_variance: bool = key("Generate with global variance, and with the contrast if there is one.")
    global_variance_method: Literal["hts_engine", "likelihood"] = key(
        "hts_engine's heuristic, which scales to the usual variance; or Toda and Tokuda's maximum likelihood."
    )
    postfilter: float = key("The strength of the formant post-filter; 0 is off.", ge=0, le=1)
    voicing_threshold: float = key("States with a higher voiced weight are voiced.", ge=0, le=1)
    seed: int = key("Seeds the noise.", ge=0)


class Evaluate(Section):
    waveform_likelihood: bool = key("Also score the waveform's likelihood, on the test and 25 training sentences.")
    lsf_gap: float | None = key("The gap under which mel-LSFs count as unstable. Null: `features.lsf_gap`.", gt=0, le=1)
    scores: list[Literal["distortion", "words", "opinion", "likeness"]] = key(
        "Further scores, as `hts-py score` gives them: `distortion`, `words`, `opinion`, `likeness`."
    )
    folders: list[Literal["free", "aligned", "copy", "natural"]] = key(
        "The folders under `wav` that get those scores: `free`, `aligned`, `copy`, `natural`."
    )
    prompts: str | None = key("A file of further sentences, which are spoken into `wav/prompts` and get those scores.")


class Config(Section):
    format: int = key("The version of the config format.")
    corpus: Corpus
    download: Download
    features: Features
    streams: Streams
    model: Model
    monophone: Monophone
    cluster: Cluster
    adapt: Adapt
    average: Average
    global_variance: GlobalVariance
    align: Align
    semi_tied: SemiTied
    mixtures: Mixtures
    trajectory: Refinement
    waveform: Waveform
    mge: GenerationError
    excitation: Excitation
    mapping: Mapping
    voice: Voice
    synthesis: Synthesis
    evaluate: Evaluate
    parallel: Parallel
    speak: list[str] = key("Texts for the finished voice to speak, into `wav/spoken`.")

    def _mixture_conflict(self) -> str | None:
        mixed = self.mixtures.streams if self.mixtures.enabled else []
        for name in ("trajectory", "waveform", "mge"):
            section = getattr(self, name)
            if section.enabled and (shared := [stream for stream in mixed if stream in section.streams]):
                return (
                    f"mixtures and {name} cannot combine on {shared[0]}: {name} training needs the trajectory of one "
                    f"Gaussian in each state. Set {name}.enabled=false, or give the two different streams."
                )
        if self.evaluate.waveform_likelihood and "spectrum" in mixed:
            return (
                "the waveform likelihood cannot combine with mixtures: it needs one Gaussian in each state. "
                "Set evaluate.waveform_likelihood=false."
            )
        return None

    def adaptation_conflict(self) -> str | None:
        """Why these settings must train from scratch."""
        for name in ("average", "semi_tied", "mixtures", "waveform", "mge"):
            if getattr(self, name).enabled:
                return f"{name} cannot combine with adaptation"
        return "mel-LSFs cannot combine with adaptation" if self.features.coding != "mel_cepstrum" else None

    def conflict(self) -> str | None:
        """Why settings that are each valid cannot work together."""
        on_waveform = self.waveform.enabled or self.evaluate.waveform_likelihood
        reach = max(len(window) for shape in (self.streams.spectrum, self.streams.log_f0) for window in shape.windows)
        no_address = self.parallel.backend == "dask" and not self.parallel.address
        if self.adapt.base not in ("auto", "none") and (reason := self.adaptation_conflict()):
            return f"{reason}, which transforms plain mel-cepstral Gaussians. Set adapt.base=none."
        both = self.trajectory.enabled and self.waveform.enabled
        rules = {
            "parallel.backend=dask needs the scheduler's address. Set parallel.address.": no_address,
            "trajectory and waveform cannot combine: both start from the clustered HMMs, and the waveform model is a "
            "trajectory model already. Note that best and recipe own include trajectory.": both,
            "the waveform model and its likelihood cannot combine with mel-LSFs: they are defined on mel-cepstra. "
            "Use trajectory with lsf.": on_waveform and self.features.coding != "mel_cepstrum",
            "the waveform model cannot combine with the WORLD envelope: it finds its own spectra in the periodogram. "
            "Set features.envelope=stft.": self.waveform.enabled and self.features.envelope != "stft",
            "the waveform model trains the spectrum. Add it to waveform.streams.": self.waveform.enabled
            and "spectrum" not in self.waveform.streams,
            "an average voice cannot combine with the waveform model, mel-LSFs or their mapping: its features are "
            "transformed mel-cepstra. Use recipe own.": self.average.enabled
            and (on_waveform or self.features.coding != "mel_cepstrum"),
            "trajectory models need windows of at most three frames. Shorten those under streams.": reach > 3
            and (on_waveform or self.trajectory.enabled),
            "mapping needs features.coding=mel_lsf, with features.order below mapping.order.": self.mapping.enabled
            and (self.features.coding != "mel_lsf" or (self.features.order or 34) >= self.mapping.order),
        }
        return next((reason for reason, broken in rules.items() if broken), self._mixture_conflict())
