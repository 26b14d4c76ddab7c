"""A voice in a language that it was not trained in. Only a network on IPA features can do that."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hts_py.errors import InputError
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.question_rise import QuestionRise
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.network.acoustic import AcousticNetwork
from hts_py.text.formats import question_ending
from hts_py.text.languages import is_same_language, language_code, language_name
from hts_py.text.phonetic import PhoneSet, knows_contours
from hts_py.text.reader import Reader
from hts_py.types import DURATION, LOG_F0, SPECTRUM
from hts_py.voice.generation import tree_share
from hts_py.voice.trained import TrainedVoice

log = logging.getLogger(__name__)

_BADLY_READ = ("th", "my")  # see docs/language-support.md


def multilingual_networks(voice: TrainedVoice) -> Sequence[AcousticNetwork]:
    """Those that speak other languages for this voice. None do if it cannot."""
    networks = voice.foreign_networks or voice.networks
    needs_trees = any(tree_share(networks, name) for name in (DURATION, SPECTRUM, LOG_F0))
    return () if needs_trees or not all(network.phonetic for network in networks) else networks


def is_own_language(voice: TrainedVoice, code: str) -> bool:
    return code == voice.reader.language or is_same_language(language_code(code), voice.reader.language)


def _averaged(tied: TiedStream) -> TiedStream:
    """One leaf for each tree: the mean of its leaves."""
    tied = tied.single_diagonal()
    counts = tied.forest.leaf_counts
    sums = (np.add.reduceat(array, np.cumsum(counts) - counts) for array in vars(tied.gaussians).values())
    forest = Forest(~np.arange(len(counts)), np.zeros((0, 3), np.int64), np.ones_like(counts))
    return TiedStream(tied.stream, forest, Gaussians(*(array / counts[:, None] for array in sums)))


def _without_questions(model: AcousticModel, silences: tuple[str, ...]) -> AcousticModel:
    """Trees can ask nothing of another front end's labels. They still give any stream that the networks lack."""
    streams = {name: _averaged(tied) for name, tied in model.streams.items()}
    return AcousticModel((), _averaged(model.duration), streams, silence_patterns=silences)


def _for_reader(network: AcousticNetwork, reader: Reader, silences: tuple[str, ...]) -> AcousticNetwork:
    phone_set, ending = PhoneSet.of(reader), question_ending(reader.label_format)
    assert network.phonetic and phone_set and ending
    rise = network.rise and QuestionRise.of(ending, silences, network.rise.usual, network.rise.semitones)
    return replace(network, phonetic=replace(network.phonetic, phone_set=phone_set), rise=rise)


def in_language(voice: TrainedVoice, typed: str) -> TrainedVoice:
    """The voice itself if this code or name is of its own language. Raises InputError if it cannot read that one."""
    if is_own_language(voice, typed):
        return voice
    if voice.home:
        return in_language(voice.home, typed)
    from hts_py.text.usual_reader import usual_reader  # slow to import

    code = language_code(typed)
    if not (networks := multilingual_networks(voice)):
        own = f"only {language_name(voice.reader.language)}" if voice.reader.language else "only its own language"
        raise InputError(
            f"this voice reads {own}, and not {language_name(code)}. For other languages, use a .htspy file that "
            "recipe own adapted, or one that was trained with network.other_languages=true."
        )
    reader = replace(usual_reader(code), longest_stretch=voice.reader.longest_stretch, style=voice.reader.style)
    _ = reader.front_end  # an extra may be missing
    if reader.is_general and reader.general_front_end.language.setting("tones") and not knows_contours(code):
        log.warning("The tones of %s are not spoken, since their pitch is not known.", language_name(code))
    if code in _BADLY_READ:
        log.warning(
            "eSpeak NG gives many words of %s no vowel. A voice that is trained in it will do better.",
            language_name(code),
        )
    silences = tuple(f"*-{phone}+*" for phone in reader.silent_phones)
    networks = tuple(_for_reader(network, reader, silences) for network in networks)
    model = _without_questions(voice.model, silences)
    return replace(voice, model=model, reader=reader, mapping=None, networks=networks, foreign_networks=(), home=voice)
