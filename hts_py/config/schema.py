"""What a config may hold. The values are in conf/default.yaml, and docs/config.md is generated from both."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, model_validator

from hts_py.engine.settings import Parallel, Section, key
from hts_py.evaluation.extras import with_recogniser

CONFIG_FORMAT = 1
# Keys that hold a path, which is relative to the file that sets it; and the words that they take in place of one.
PATH_KEYS: dict[tuple[str, ...], tuple[str, ...]] = {
    **{("corpus", name): () for name in ("path", "more_paths", "lexicon", "table", "render", "test_list")},
    **{("corpus", name): ("generate", "learn") for name in ("questions", "phone_set")},
    ("features", "from"): (),
    ("adapt", "base"): ("auto", "none", "shipped"),
    ("adapt", "auto_voice"): ("shipped",),
    ("evaluate", "prompts"): (),
}
# Keys that hold such a path if there is a folder there, and otherwise a model's name on the hub.
MODEL_KEYS = (("evaluate", "whisper_model"), ("evaluate", "aesthetics_model"))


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


def _as_marks(value: object) -> object:
    """YAML reads the 7 of Squamish as a number."""
    return list(map(str, value)) if isinstance(value, list) else list(value) if isinstance(value, str) else value


def _or_none(value: object) -> object:
    return "none" if value is None or value is False else value


Windows = Annotated[list[list[float]], AfterValidator(_check_windows)]


class Corpus(Section):
    path: str | None = key("The corpus's folder; `--corpus` sets it.")
    more_paths: list[str] = key("Further corpora, with other speakers; each further `--corpus` adds one.")
    speaker: Annotated[str | None, BeforeValidator(_as_names)] = key("Use only this speaker, or list of speakers.")
    many_speakers: bool = key("Several speakers are intended, so do not warn of them.")
    styles: bool = key("Make a transcript's column of styles or emotions a context. False: ignore that column.")
    render: str | None = key(
        "With no `path`: a file of sentences, one to a line, which the shipped voice speaks to make a corpus."
    )
    language: str = key(
        "A language's code, such as `en`, `ja` or `de`, or its English name. `auto` detects English and Japanese. "
        "`none` ignores the text."
    )
    front_end: str = key(
        "What turns text into phones: `english`, `japanese`, `mandarin`, `espeak`, `lexicon`, `letters`, `quinphone` "
        "or a plugin's name. `auto` chooses the best one available for the language, and says which."
    )
    digraphs: list[str] = key("For `letters`: groups of letters that are one sound, such as `[ch, sch]`.")
    letter_marks: Annotated[list[str] | None, BeforeValidator(_as_marks)] = key(
        """For `letters` and `lexicon`: marks that are letters, such as `["'", ":"]`. Null: any that the text shows."""
    )
    table: str | None = key("A table of abbreviations, units and the like, to add to that of the language.")
    lexicon: str | None = key("A pronunciation lexicon. Null: the corpus's `lexicon.txt`, if it has one.")
    questions: str | None = key("A `.hed` file, or `generate`. Null: the corpus's own, or else generated.")
    phone_set: str | None = key(
        "The classes of phones that generated questions ask about: `english`, `japanese`, a YAML file, or `learn` to "
        "find them from the audio. Null: whichever fits the phones."
    )
    silences: list[str] = key("The phones that are silence.", min_length=1)
    use_labels: bool = key("False: ignore label files, and label from the text.")
    max_train: int | None = key("Train on the first N training utterances only, taken from the speakers in turn.", ge=1)
    test_count: int | None = key("Utterances of each speaker to hold out for testing. Null: 5%, at most 25.", ge=0)
    test_from: Literal["first", "last", "spread", "random"] = key(
        "Which utterances are held out for testing. `spread` takes them at even intervals; `random` draws by `seed`."
    )
    test_list: str | None = key("A file that names the test utterances, one id to a line, in place of those two keys.")
    folds: int | None = key(
        "For cross-validation: deal each speaker's utterances into this many folds, by `seed`.", ge=2
    )
    fold: int = key("The fold that is the test set, counting from 1.", ge=1)
    seed: int = key("The random seed of a drawn test set, and of the folds.", ge=0)
    development: int = key(
        "Hold this many utterances of each speaker out of the training set, and score them in place of the test set.",
        ge=0,
    )
    sample_rate: int | None = key(
        "The voice's rate in Hz. Null: the corpus's commonest, at most 48000.", ge=8000, le=48000
    )
    raw_rate: int | None = key("The rate of headerless `.raw` files (16-bit and mono, in either byte order).", ge=4000)
    channel: int | None = key("The channel with the speech, counting from 1. Null: find it.", ge=1)
    encoding: Annotated[str | None, AfterValidator(_check_encoding)] = key("The encoding of text that is not Unicode.")
    max_seconds: float = key("Longer recordings are skipped.", gt=0, le=600)
    max_skipped: float = key("Stop if more than this share of the utterances would be skipped.", ge=0, le=1)


class Download(Section):
    speaker: str | None = key("The speaker that `--download` fetches.", pattern=r"^\w+$")
    url: str | None = key("The archive's address, with `{speaker}` in it.")
    sha256: dict[str, str] = key("Each speaker's checksum.")


class Features(Section):
    folder: str | None = key(
        "Take the features from this folder's `mgc`, and its `lf0` or `f0`, as `hts-py dump` and the HTS demo write "
        "them. Whichever it lacks is extracted. The other keys must describe how they were made.",
        alias="from",
    )
    window_ms: float = key("The length of the analysis window.", ge=10, le=100)
    shift_ms: float = key("The frame shift.", ge=1, le=20)
    order: int | None = key(
        "The order of the mel-cepstra or mel-LSFs. Null: chosen from `detail` and the sample rate.", ge=2, le=79
    )
    detail: Literal["standard", "fine"] = key(
        "`standard` is HTS's order 34, at any rate from 16 kHz up. `fine` is order 49 at 16 kHz, and raises the order"
        " and alpha at higher rates to keep the same detail."
    )
    coding: Literal["mel_cepstrum", "mel_lsf"] = key("How the spectral stream is coded.")
    envelope: Literal["stft", "world", "continuous"] = key(
        "What the spectral stream is fitted to. `stft` is the periodogram, and `world` is WORLD's pitch-adaptive "
        "envelope. `continuous` is WORLD's with F0 interpolated through unvoiced frames, and a notch at 0 Hz."
    )
    zero_mean_pulses: bool = key(
        "Remove the DC component of the pulses. The `continuous` envelope then needs no notch at 0 Hz. Unlike the "
        "notch, this works at any pitch and sample rate."
    )
    unvoiced_gain_db: float = key(
        "A gain for unvoiced frames, which a smoothed envelope makes too weak compared with voiced ones.", ge=-12, le=12
    )
    pitch: Literal["rapt", "steady"] = key(
        "The F0 tracker. `rapt` is plain RAPT. `steady` also marks creak as voiced, removes spikes and refines F0."
    )
    remove_drift: bool = key(
        "Before training, shift each recording's F0 to its speaker's usual pitch. The melody within it is kept."
    )
    lsf_gap: float = key("Mel-LSFs closer than this many radians are unstable, and are moved apart.", gt=0, le=0.03)
    alpha: float | None = key(
        "The all-pass constant of the frequency warping. Null: 0.42 at 16 kHz; at 48 kHz, 0.55, or 0.7 if `detail` is"
        " `fine`.",
        ge=0,
        le=0.8,
    )
    f0_min: float | None = key("The lowest F0 in Hz. Null: found for each speaker.", ge=30, le=500)
    f0_max: float | None = key("The highest F0 in Hz. Null: found for each speaker.", ge=80, le=1500)

    @model_validator(mode="after")
    def _ordered(self) -> "Features":
        if self.f0_min and self.f0_max and self.f0_max < 1.2 * self.f0_min:
            raise ValueError("f0_max must be well above f0_min")
        return self


class StreamShape(Section):
    windows: Windows = key("The regression windows that give the static and then the dynamic features.")
    weight: float = key("The stream's weight in alignment.", gt=0, le=100)


class Streams(Section):
    spectrum: StreamShape
    log_f0: StreamShape


class Model(Section):
    states: int = key("States for each phone.", ge=1, le=10)
    variance_floor: float = key("The lowest variance allowed, as a share of the variance of all the data.", gt=0, le=1)
    band: int = key(
        "How many frames a state boundary may move in one pass. The band is widened where that is not enough.",
        ge=2,
        le=500,
    )


class Monophone(Section):
    flat_start_passes: int = key(
        "Passes of annealed EM that find the phones, if the labels have no times.", ge=2, le=100
    )
    pause_penalty: float = key(
        "A pause is put between two words only if it raises the log-likelihood by this much.", ge=0
    )
    shortest_pause_ms: float = key("Shorter silences between words are not pauses.", ge=0)
    initial_passes: int = key("Passes with the phone boundaries fixed.", ge=0, le=100)
    passes: int = key("Passes of embedded training, in which the phone boundaries may move.", ge=0, le=100)


class Tree(Section):
    mdl_factor: float = key("The weight of the MDL penalty on each split. Higher gives smaller trees.", ge=0)
    min_occupancy: float = key(
        "The least data in a leaf. It counts frames; for durations, phones; for global variance, utterances.", ge=0
    )


class Cluster(Section):
    rounds: int = key("How many times the models are untied and clustered.", ge=1, le=10)
    passes: int = key("Passes of embedded training after each clustering.", ge=0, le=100)
    spectrum: Tree
    log_f0: Tree
    duration: Tree


class Adapt(Section):
    base: Annotated[str, BeforeValidator(_or_none)] = key(
        "The voice to adapt from: a file, an experiment folder or `shipped`. `none` trains from scratch. "
        "`auto` adapts if that is likely to be better."
    )
    auto_voice: str = key("The base that `auto` considers.")
    auto_minutes: float = key(
        "With more speech than this, `auto` trains the trees from scratch. It still adapts a base's network.", ge=0
    )
    transform: Literal["mllr", "cmllr", "smaplr", "csmaplr"] = key(
        "The kind of transform. `mllr` and `smaplr` move the means, and `cmllr` and `csmaplr` the covariances too. "
        "`smaplr` and `csmaplr` use a structural prior in place of maximum likelihood."
    )
    map: bool = key("After the transforms, move each mean further by MAP estimation.")
    remove_room: bool = key("Keep the recordings' noise and reverberation out of the voice.")
    passes: int = key("Rounds of rough adaptation and alignment, before the final transforms.", ge=1, le=20)
    network: bool = key("Adapt the base's network too, and let it speak. False: only the trees are adapted.")
    epochs: int | None = key(
        "Passes over the speech that fine-tune the network. Null: fewer, the more speech there is.", ge=0, le=10_000
    )
    learning_rate: float = key("Adam's highest learning rate in those passes.", gt=0)


class Average(Section):
    enabled: bool = key(
        "Train an average voice, with transforms that take out each speaker's differences in features and tempo."
    )
    monophone_rounds: int = key(
        "How many times the speakers' transforms are estimated before the trees are grown.", ge=1, le=20
    )
    min_speakers: int = key("Each leaf must have data from at least this many speakers.", ge=1)
    corpora: list[Corpus] = key(
        "Further corpora for the network to learn from, in any languages. Each has a `path` and any other keys of "
        "`corpus`, such as `language`."
    )


class GlobalVariance(Tree):
    streams: list[Literal["spectrum", "log_f0"]] = key("The streams that get a global variance model.")


class Align(Section):
    test_with: Literal["own", "monophones"] = key(
        "What aligns the test sentences: the trained model itself (`own`), or the monophones. A model scores better "
        "on its own alignment, so the monophones are fairer for comparing models."
    )


class SemiTied(Section):
    enabled: bool = key("Give the spectrum semi-tied covariances.")
    iterations: int = key("How many times the transform and the variances are updated.", ge=1, le=1000)


class MixtureSettings(Section):
    enabled: bool = key("Grow a mixture of Gaussians in each leaf.")
    streams: list[Literal["spectrum", "log_f0"]] = key("The streams that get mixtures.", min_length=1)
    components: int = key("The most Gaussians in a leaf.", ge=2, le=32)
    passes: int = key("EM passes after each split.", ge=1, le=100)
    min_occupancy: float = key("The least data for a component, in frames.", ge=2)


class Refinement(Section):
    enabled: bool = key("Run this stage.")
    streams: list[Literal["spectrum", "log_f0"]] = key("The streams to train.", min_length=1)
    iterations: int = key("Iterations of training, each of which ends with a parameter update.", ge=1, le=100)
    update: Literal["all", "window_scales"] = key(
        "`all` updates every mean and precision. `window_scales` is a control, which fits only one factor on the "
        "precisions of each window."
    )
    fixed_states: bool = key(
        "Search for the state sequence only once, at the start, and then keep it and the duration models fixed."
    )
    delay: int = key("How many frames the Viterbi search waits before it decides between two paths.", ge=1, le=12)
    band: int = key("How many frames a state boundary may move in one search.", ge=0, le=50)
    beam: float = key("Paths whose log-likelihood is this far below the best are dropped.", gt=0)
    steps: int = key("L-BFGS steps in each update.", ge=1, le=1000)
    mean_prior: float = key("The weight of the HMM's means as a prior, in frames.", ge=0)
    precision_prior: float = key("The weight of the HMM's precisions as a prior, in frames.", ge=0)


class Waveform(Refinement):
    searches: int = key(
        "How many times the posterior and the state sequence are found before each parameter update.", ge=1, le=10
    )
    weight: float = key(
        "The weight of the waveform term. The paper uses 1. Frames overlap five times, and 0.2 would make up for that.",
        gt=0,
        le=1000,
    )


class GenerationError(Section):
    enabled: bool = key("Train for minimum generation error.")
    streams: list[Literal["spectrum", "log_f0"]] = key("The streams to train.", min_length=1)
    steps: int = key("L-BFGS steps.", ge=1, le=1000)
    mean_prior: float = key("The weight of the starting means as a prior, in frames.", ge=0)
    precision_prior: float = key("The weight of the starting precisions as a prior, in frames.", ge=0)


class NetworkSettings(Section):
    enabled: bool = key("Train a [network](methods/network.md) that speaks in place of the decision trees.")
    units: int = key("The width of its layers.", ge=4, le=2048)
    phone_layers: int = key("Convolutions over phones. Each reaches twice as far as the last.", ge=0, le=8)
    frame_layers: int = key("Dense layers for each frame.", ge=0, le=8)
    epochs: int = key("Passes over the training sentences, under the loss on frames.", ge=1, le=10_000)
    frame_share: float = key("The share of a sentence's frames that such a pass draws.", gt=0, le=1)
    trajectory_epochs: int = key(
        "Further passes, which add a loss on the generated spectral trajectory. Each costs about four of the others.",
        ge=0,
        le=10_000,
    )
    variance_weight: float = key("How much the trajectory's variance counts in those passes.", ge=0, le=100)
    batch: int = key("Sentences in each step. Every two of them can use a core.", ge=1, le=1024)
    learning_rate: float = key("Adam's highest learning rate.", gt=0)
    weight_decay: float = key("Each step shrinks the weights by this times the learning rate.", ge=0, le=10)
    dropout: float = key("The share of a phone's units that training drops.", ge=0, le=0.9)
    count_noise: float = key(
        "The noise that training adds to the logarithm of each count in a label, so that the network cannot tell "
        "sentences apart by them.",
        ge=0,
        le=10,
    )
    other_languages: bool = key(
        "Also fit the network of `adapt.auto_voice` to the speaker, so that the voice can read other languages."
    )
    seed: int = key("The random seed of the first weights, the order of sentences and the dropout.", ge=0)


class Formant(Section):
    enabled: bool = key("Speak by the [hybrid formant synthesizer](methods/formants.md#the-formant-voice).")
    method: Literal["arhmm", "arhmm-fixed", "lp"] = key("What finds the vowels' formants.")
    max_minutes: float = key("The voice stores at most this much speech, at about 2 MB a minute.", gt=0, le=240)


class Mapping(Section):
    enabled: bool = key("Map generated mel-LSFs to natural ones of a higher order.")
    order: int = key("The order of the natural mel-LSFs.", ge=4, le=60)
    centroids: int = key(
        "The number of cells in each phone's repository, or fewer if a cell would hold under 16 pairs. With 1, every "
        "pair is searched.",
        ge=1,
    )
    max_pairs: int = key("The most pairs of low-order and high-order frames that are kept for each phone.", ge=32)
    history: int = key(
        "How many earlier frames the dynamic term of the cost uses; 0 leaves that term out.", ge=0, le=20
    )
    smoothing_frames: Literal[1, 3, 5, 7, 9, 11] = key("The width of the triangular post-filter; 1 is none.")


class Excitation(Tree):
    """Each source's own settings are a further key, under its name."""

    model_config = ConfigDict(extra="allow")

    model: str = key(
        "The source model: `pulse_noise`, `two_band`, `aperiodic`, `ilpr`, `closed_loop`, `natural_source` or a"
        " plugin's."
    )
    preferred: str | None = key(
        "The source to use unless some config sets `excitation.model`. `best` sets this, so that it combines with any"
        " source."
    )
    windows: Windows = key("Regression windows for the source's own streams.")


class ContrastSettings(Section):
    enabled: bool = key("Restore the spectrum's variance by fixed gains, in place of its global variance.")
    sharing: float = key(
        "How far the gains are moved toward their mean. With 0 each coefficient has its own, and with 1 all have the "
        "same.",
        ge=0,
        le=1,
    )
    dynamic_weight: float = key("Multiplies the precisions of dynamic features; lower is less smooth.", ge=0.01, le=10)
    level_gain: float | None = key(
        "The gain for c0, which sets the range of loudness. Null: fitted like the other gains.", ge=0.5, le=2
    )


class VoiceSettings(Section):
    peak: float = key(
        "The voice's level is set so that a sample of sentences has this peak; 1 is full scale.", gt=0, le=1
    )
    variance_scale: float = key(
        "A factor on the variance that global variance or the contrast gives the spectrum.", gt=0, le=4
    )
    contrast: ContrastSettings
    question_rise: float = key(
        "Yes/no questions end this many semitones above the usual pitch. 0 adds no rise to what the corpus teaches.",
        ge=0,
        le=12,
    )
    longest_stretch: int = key(
        "Text that runs on for more than this many syllables with no punctuation gets pauses. 0 turns this off.", ge=0
    )
    rounded: bool = key("Store the Gaussians with fewer digits, for a file that is a third smaller.")
    longest_phone_ms: float = key(
        "A phone's mean duration is capped at this. Longer ones come from long silences in the corpus.", ge=100
    )


class Synthesis(Section):
    global_variance: bool = key("Generate with global variance, and with the contrast if there is one.")
    global_variance_method: Literal["hts_engine", "likelihood"] = key(
        "`hts_engine` is that engine's heuristic, which scales each trajectory to the usual variance. `likelihood` is"
        " Toda and Tokuda's maximum-likelihood method."
    )
    postfilter: float = key("The strength of the formant post-filter; 0 is off.", ge=0, le=1)
    voicing_threshold: float = key("A state is voiced if its voiced weight is above this.", ge=0, le=1)
    seed: int = key("The random seed of the noise.", ge=0)


class Evaluate(Section):
    waveform_likelihood: bool = key("Also score the waveform's likelihood, on the test and 25 training sentences.")
    lsf_gap: float | None = key("The gap under which mel-LSFs count as unstable. Null: `features.lsf_gap`.", gt=0, le=1)
    scores: list[Literal["distortion", "words", "opinion", "taste", "likeness"]] = key(
        "Further scores, as `hts-py score` gives them: `distortion`, `words`, `opinion`, `taste`, `likeness`."
    )
    recogniser: Literal["pocketsphinx", "whisper"] = key(
        "What scores `words`: `pocketsphinx`, as `free_wer` and so on, or `whisper`, as `free_whisper_wer`."
    )
    language: str | None = key("The language that Whisper listens for. Null: the corpus's.")
    whisper_model: str = key("A Whisper model's name on the Hugging Face hub, or its folder.")
    aesthetics_model: str = key("The model for `taste`: its name on the Hugging Face hub, or its folder.")
    folders: list[Literal["free", "aligned", "copy", "natural"]] = key(
        "The folders under `wav` that get those scores: `free`, `aligned`, `copy`, `natural`."
    )
    prompts: str | None = key("A file of further sentences, which are spoken into `wav/prompts` and get those scores.")

    @property
    def groups(self) -> list[str]:
        """The keys of `AUDIO_SCORES` that are asked for."""
        return with_recogniser(self.scores, self.recogniser)


class Config(Section):
    """The settings of each stage that a plugin adds are a further section, under the plugin's name."""

    model_config = ConfigDict(extra="allow")

    format: int = key("The version of the config format.")
    plugins: list[str] = key("Modules or `.py` files that [add](plugins.md) a source, a front end or a stage.")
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
    mixtures: MixtureSettings
    trajectory: Refinement
    waveform: Waveform
    mge: GenerationError
    excitation: Excitation
    network: NetworkSettings
    formant: Formant
    mapping: Mapping
    voice: VoiceSettings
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
        for name in ("average", "semi_tied", "mixtures", "waveform", "mge", "network", "formant"):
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
            "formant needs corpus.sample_rate=16000, as in its paper.": self.formant.enabled
            and self.corpus.sample_rate != 16000,
            "formant cannot combine with a source model, LSF mapping or an average voice: it plays stored "
            "waveforms. Leave the other out, or set excitation.model=pulse_noise.": self.formant.enabled
            and (
                self.excitation.model not in ("pulse_noise", self.excitation.preferred)
                or self.mapping.enabled
                or self.average.enabled
            ),
            "corpus.fold must be from 1 to corpus.folds. Set both.": self.corpus.fold > (self.corpus.folds or 1),
            "corpus.test_list and corpus.folds each choose the test set. Keep one.": self.corpus.test_list
            and self.corpus.folds,
            "average.corpora are for the network of an average voice. Use recipe average, with network.enabled=true.": (
                self.average.corpora and not (self.average.enabled and self.network.enabled)
            ),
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
