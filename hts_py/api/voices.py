"""The voice as the public API shows it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hts_py.api.arguments import FilePath, as_array, as_labels, as_samples
from hts_py.api.tracks import Origin, Tracks
from hts_py.corpus.audio import resample
from hts_py.dsp.pitch import SEARCH_RANGE, speaker_range
from hts_py.errors import InputError
from hts_py.hmm.generation.durations import whole_frames
from hts_py.hmm.training.forced_alignment import align_states
from hts_py.plugins import load as load_plugin
from hts_py.text.labels import Labels
from hts_py.types import Array
from hts_py.voice.export import export_voice
from hts_py.voice.loading import load_trained_voice
from hts_py.voice.native import save_native
from hts_py.voice.polyglot import OWN
from hts_py.voice.speaker import Speaker
from hts_py.voice.subtitles import Timeline, WordTime
from hts_py.voice.trained import MAX_UTTERANCE_SECONDS, Delivery, TrainedVoice


class Voice:
    """A trained voice. Get one from `load_voice`.

    `say` goes from text to audio in one step. To change something on the way, take the steps one at a time: `labels`,
    `durations`, `tracks`, and then `Tracks.render`.

    Examples
    --------
    >>> voice = hts_py.load_voice()
    >>> labels = voice.labels("Hello there.")
    >>> durations = voice.durations(labels)
    >>> durations[4] *= 3  # draw out the last vowel of "hello"
    >>> audio = voice.tracks(labels, durations).render()
    >>> len(audio) > len(voice.say("Hello there."))
    True
    """

    def __init__(self, _trained: TrainedVoice) -> None:
        self._trained, self._speaker = _trained, Speaker(_trained)

    @property
    def sample_rate(self) -> int:
        """The sample rate of the voice's audio, in Hz.

        Examples
        --------
        >>> hts_py.load_voice().sample_rate
        16000
        """
        return self._trained.grid.sample_rate

    @property
    def frame_seconds(self) -> float:
        """The frame shift in seconds. Durations are counted in these frames.

        Examples
        --------
        >>> hts_py.load_voice().frame_seconds
        0.005
        """
        return self._trained.grid.seconds

    def say(
        self,
        text: str,
        *,
        speed: float = 1.0,
        pitch: float = 0.0,
        volume: float = 0.0,
        ssml: bool | None = None,
        language: str | None = None,
    ) -> Array:
        """Speak a text.

        Parameters
        ----------
        text : str
            Plain text or SSML, of any number of sentences.
        speed : float
            A factor on the speaking rate, from 0.1 to 10.
        pitch : float
            A shift in semitones, from -36 to 36.
        volume : float
            A gain in dB, from -60 to 40. A limiter keeps the audio from clipping.
        ssml : bool or None
            Whether the text is SSML. By default it is if it starts with `<speak>`.
        language : str or None
            The language of the text, as a code or an English name. By default it is the voice's own. The shipped voice
            and adapted ones read others too.

        Returns
        -------
        ndarray of float32, shape (samples,)
            Mono audio from -1 to 1, at `sample_rate`.

        Raises
        ------
        InputError
            If the voice cannot read the text or its language, the SSML is faulty, or a number is out of its range.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> audio = voice.say("Hello there.")
        >>> audio.dtype, audio.ndim
        (dtype('float32'), 1)
        >>> round(len(audio) / len(voice.say("Hello there.", speed=2)))
        2
        """
        return np.concatenate(
            list(self.stream(text, speed=speed, pitch=pitch, volume=volume, ssml=ssml, language=language))
        )

    def stream(
        self,
        text: str,
        *,
        speed: float = 1.0,
        pitch: float = 0.0,
        volume: float = 0.0,
        ssml: bool | None = None,
        language: str | None = None,
    ) -> Iterator[Array]:
        """Speak a text a block at a time, so that playing can start at once.

        Each block is made when it is asked for, and you may stop at any block.

        Parameters
        ----------
        text, speed, pitch, volume, ssml, language
            As for `say`.

        Yields
        ------
        ndarray of float32, shape (samples,)
            Blocks of varying length. Joined together, they are what `say` returns.

        Raises
        ------
        InputError
            As for `say`. Text that the voice cannot read raises it only when the stream reaches that text.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> blocks = list(voice.stream("One sentence. And another."))
        >>> len(blocks) > 1
        True
        >>> np.array_equal(np.concatenate(blocks), voice.say("One sentence. And another."))
        True
        """
        blocks = self._speaker.say(text, Delivery(speed, pitch, volume), ssml, language or OWN)
        return (block.astype(np.float32) for block in blocks)

    def _timeline(self, text: str, speed: float, ssml: bool | None, language: str | None) -> Timeline:
        script = self._speaker.script(text, ssml, language=language or OWN)
        return Timeline(self.sample_rate, self._speaker.sentences(script, Delivery(speed), language=language or OWN))

    def word_times(
        self, text: str, *, speed: float = 1.0, ssml: bool | None = None, language: str | None = None
    ) -> list[WordTime]:
        """Find when each written word is spoken in the audio of `say` or `stream`. No audio is made, so it is quick.

        Parameters
        ----------
        text, speed, ssml, language
            As for `say`.

        Returns
        -------
        list of WordTime
            The words in order, as they were written. Their times, in seconds, never overlap.

        Raises
        ------
        InputError
            As for `say`.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> words = voice.word_times("It cost $5.")
        >>> [word.text for word in words]
        ['It', 'cost', '$5.']
        >>> 0 < words[0].start < words[0].end <= words[1].start
        True
        """
        return self._timeline(text, speed, ssml, language).words

    def mark_times(self, text: str, *, speed: float = 1.0, language: str | None = None) -> list[tuple[str, float]]:
        """Find when each `mark` element of an SSML text is reached. No audio is made.

        Parameters
        ----------
        text : str
            An SSML document.
        speed, language
            As for `say`.

        Returns
        -------
        list of (str, float)
            The name of each mark and its time in seconds, in order.

        Raises
        ------
        InputError
            As for `say`.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> text = '<speak>Turn <mark name="arrow"/> left.</speak>'
        >>> [(name, seconds)] = voice.mark_times(text)
        >>> name, abs(seconds - voice.word_times(text)[1].start) < 0.01
        ('arrow', True)
        """
        return self._timeline(text, speed, True, language).marks

    def synthesize(
        self,
        labels: str | PathLike[str] | Sequence[str],
        *,
        label_times: bool = False,
        speed: float = 1.0,
        pitch: float = 0.0,
        volume: float = 0.0,
    ) -> Array:
        """Speak one utterance from its labels, as `hts-py synth` does.

        Parameters
        ----------
        labels : path, or list of str
            The labels of one utterance, as a label file or as a list of its lines.
        label_times : bool
            Take each phone's duration from the labels, as `hts_engine -vp` does, and each state's if they list states.
        speed, pitch, volume : float
            As for `say`.

        Returns
        -------
        ndarray of float32, shape (samples,)
            Mono audio from -1 to 1, at `sample_rate`.

        Raises
        ------
        InputError
            If the labels cannot be read, are in another phone set, or would last over 600 s; or if `label_times` is
            asked for and they have no times.

        Examples
        --------
        Give every phone 0.1 s. Label times are in units of 100 ns.

        >>> voice = hts_py.load_voice()
        >>> labels = voice.labels("Hello.")
        >>> timed = [f"{i * 1000000} {(i + 1) * 1000000} {label}" for i, label in enumerate(labels)]
        >>> len(labels), len(voice.synthesize(timed, label_times=True)) / voice.sample_rate
        (6, 0.6)
        """
        audio = self._trained.synthesize(as_labels(labels), Delivery(speed, pitch, volume), label_times=label_times)
        return audio.astype(np.float32)

    def labels(self, text: str) -> list[str]:
        """Turn a text into full-context labels, with the voice's front end.

        Parameters
        ----------
        text : str
            Plain text.

        Returns
        -------
        list of str
            A label for each phone, without times. Silences count as phones, and sentences follow one another.

        Raises
        ------
        InputError
            If the voice cannot read the text, or has no front end.

        Examples
        --------
        >>> labels = hts_py.load_voice().labels("Hello.")
        >>> [label.split("-")[1].split("+")[0] for label in labels]
        ['pau', 'hh', 'eh', 'l', 'ow', 'pau']
        """
        return [context for labels in self._trained.read(text) for context in labels.contexts]

    def _labels(self, labels: FilePath | Sequence[str]) -> Labels:
        return self._trained.fitting(as_labels(labels))

    def durations(self, labels: FilePath | Sequence[str], *, label_times: bool = False, speed: float = 1.0) -> Array:
        """Predict how long each state of each phone lasts.

        Parameters
        ----------
        labels : path, or list of str
            The labels of one utterance, as a label file or as a list of its lines.
        label_times : bool
            Take each phone's duration from the labels, as `hts_engine -vp` does, and each state's if they list states.
        speed : float
            As for `say`.

        Returns
        -------
        ndarray of int, shape (phones, states)
            Durations in frames of `frame_seconds`. Each is at least 1, even at a speed that would need less.

        Raises
        ------
        InputError
            As for `synthesize`.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> durations = voice.durations(voice.labels("Hello."))
        >>> durations.shape
        (6, 5)
        >>> phone_seconds = durations.sum(axis=1) * voice.frame_seconds
        """
        return self._trained.durations(self._labels(labels), label_times=label_times, speed=Delivery(speed).speed)

    def align(
        self, audio: FilePath | ArrayLike, labels: FilePath | Sequence[str], *, sample_rate: int | None = None
    ) -> Array:
        """Find how long each state lasts in a recording, by forced alignment. It may be another speaker's.

        Parameters
        ----------
        audio : path, or array of shape (samples,)
            An audio file, or mono samples from -1 to 1.
        labels : path, or list of str
            The labels of one utterance, as a label file or as a list of its lines.
            They must include the recording's silences and pauses. Any times in them are ignored.
        sample_rate : int or None
            The rate of `audio` in Hz. It is needed for an array or a headerless file.

        Returns
        -------
        ndarray of int, shape (phones, states)
            Durations in frames of `frame_seconds`. They add up to the length of the recording.

        Raises
        ------
        InputError
            If the audio or the labels cannot be read, or the audio has fewer frames than the labels have states, or it
            lasts over 600 s.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> labels = voice.labels("Hello.")
        >>> audio = voice.synthesize(labels, speed=0.8)
        >>> durations = voice.align(audio, labels, sample_rate=voice.sample_rate)
        >>> durations.shape
        (6, 5)
        >>> round(durations.sum() * voice.frame_seconds * voice.sample_rate) == len(audio)
        True
        """
        model, analysis, contexts = self._trained.model, self._trained.vocoder.analysis, self._labels(labels).contexts
        samples = resample(*as_samples(audio, sample_rate), self.sample_rate)
        frames = analysis.grid.count(len(samples))
        if not len(contexts) * model.states <= frames <= MAX_UTTERANCE_SECONDS / self.frame_seconds:
            raise InputError(
                f"the audio lasts {frames * self.frame_seconds:.2f} s, which is too short for {len(contexts)} phones "
                f"or over {MAX_UTTERANCE_SECONDS} s. Give one utterance, and its own labels."
            )
        # The speaker need not be the voice's, so its range of F0 does not apply.
        f0_range = speaker_range([replace(analysis, f0_range=SEARCH_RANGE).f0(samples)])
        spectrum = analysis.spectrum(samples, replace(analysis, f0_range=f0_range).f0(samples))
        return align_states(model.state_sequence(model.answer(contexts)), spectrum)

    def tracks(self, labels: FilePath | Sequence[str], durations: ArrayLike | None = None) -> Tracks:
        """Generate the parameter tracks of an utterance, so that they can be inspected or edited before rendering.

        Parameters
        ----------
        labels : path, or list of str
            The labels of one utterance, as a label file or as a list of its lines.
        durations : array of shape (phones, states), or None
            Durations in frames, as from `durations` or `align`. They are rounded to whole frames, of at least 1. By
            default the voice predicts them.

        Returns
        -------
        Tracks
            F0, the spectrum and any streams of the source, with a row for each frame.

        Raises
        ------
        InputError
            As for `synthesize`; or if `durations` has the wrong shape, is negative, or adds up to over 600 s.

        Examples
        --------
        >>> voice = hts_py.load_voice()
        >>> tracks = voice.tracks(voice.labels("Hello."), np.full((6, 5), 4))
        >>> tracks.f0.shape
        (120,)
        """
        voice, parsed = self._trained, self._labels(labels)
        frames = voice.durations(parsed)
        if durations is not None:
            given = as_array(durations, "durations", ["phones", "states"])
            if given.shape != frames.shape or given.min() < 0:
                raise InputError(f"durations must have shape {frames.shape}, for these labels, and none be negative.")
            if given.sum() * self.frame_seconds > MAX_UTTERANCE_SECONDS:
                raise InputError(f"durations add up to over {MAX_UTTERANCE_SECONDS} s, the limit for one utterance.")
            frames = whole_frames(given)
        features = voice.generate(parsed, frames, global_variance=voice.settings.global_variance)
        return Origin(voice.vocoder, voice.settings, parsed.contexts, frames).tracks(features)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the voice as a native `.htspy` file, which holds all of it.

        Parameters
        ----------
        path : path
            The file to write. An existing file is replaced only once the new one is complete.

        Raises
        ------
        InputError
            If the file cannot be written.

        Examples
        --------
        >>> hts_py.load_voice().save("copy.htspy")
        >>> hts_py.load_voice("copy.htspy").sample_rate
        16000
        """
        save_native(self._trained, Path(path))

    def export(self, path: str | PathLike[str], *, lossy: bool = False) -> list[Path]:
        """Write the voice for hts_engine, Open JTalk and Festival, as `hts-py export` does.

        Parameters
        ----------
        path : path
            The `.htsvoice` file to write. An English voice also gets a Festival voice, in a folder beside that file.
        lossy : bool
            If the format cannot hold all of the voice, export what it can hold.

        Returns
        -------
        list of Path
            The `.htsvoice` file and, for English, the Festival voice's Scheme file.

        Raises
        ------
        InputError
            If part of the voice would be lost and `lossy` is false, or a file cannot be written.

        Examples
        --------
        >>> [path.as_posix() for path in hts_py.load_voice().export("slt.htsvoice", lossy=True)]
        ['slt.htsvoice', 'slt_hts/festvox/slt_hts.scm']
        """
        return export_voice(self._trained, Path(path), lossy=lossy)


def load_voice(
    path: str | PathLike[str] | None = None, *, plugins: Sequence[str | PathLike[str]] = (), style: str | None = None
) -> Voice:
    """Load a voice.

    Parameters
    ----------
    path : path or None
        A `.htspy` file, an `.htsvoice` file or an experiment folder. By default, the shipped US English voice.
    plugins : list of module names or `.py` paths
        Plugins to load first, if the voice needs one for its source or its front end. Their code is run.
    style : str or None
        One of the styles that the voice was trained in, to speak in place of its usual one.

    Returns
    -------
    Voice

    Raises
    ------
    InputError
        If the file is missing, damaged or from a newer release, or needs a plugin that is not loaded or installed.

    Examples
    --------
    >>> voice = hts_py.load_voice()
    >>> len(voice.say("Hello there.")) > voice.sample_rate / 2
    True
    """
    for plugin in [plugins] if isinstance(plugins, str | PathLike) else plugins:
        load_plugin(str(plugin))
    return Voice(load_trained_voice(None if path is None else Path(path), style))
