"""Whether a voice can be a run's base, and whether it should be. Each reason goes after "because"."""

from hts_py.config.layering import load_config
from hts_py.config.schema import Config
from hts_py.dsp.analysis import Analysis
from hts_py.stages.records.corpus import Prepared
from hts_py.text.reader import Reader
from hts_py.types import LOG_F0, SPECTRUM
from hts_py.voice.compatibility import has_ipa, other_sounds, other_timing
from hts_py.voice.trained import TrainedVoice


def reason_to_train_afresh(config: Config, minutes: float) -> str | None:
    """For `adapt.base: auto`, which must never pass over what a user asked of the training."""
    if minutes > config.adapt.auto_minutes:
        return f"{minutes:.0f} minutes of speech is more than adapt.auto_minutes"
    if conflict := config.adaptation_conflict():
        return conflict
    usual = [load_config(None, confs) for confs in ((), ("best",))]
    for section in ("cluster", "trajectory"):
        if getattr(config, section) not in [getattr(other, section) for other in usual]:
            return f"you changed the {section} settings, which adaptation does not use"
    if config.corpus.questions or config.corpus.phone_set:
        return "you chose the questions or the phone set, and a base has its own"
    return None


def crosses_languages(voice: TrainedVoice, reader: Reader) -> bool:
    """Whether it is an English voice that can serve this other front end, through the IPA."""
    return voice.reader.language == "en" and not voice.known_phones.rule_out("en") and has_ipa(reader)


def misfit(voice: TrainedVoice, config: Config, prepared: Prepared, analysis: Analysis) -> str | None:
    phones = [phone for utterance in prepared.utterances for phone in utterance.labels.phones]
    windows = {name: getattr(config.streams, name).windows for name in (SPECTRUM, LOG_F0)}
    reason = other_sounds(voice, prepared.reader, phones)
    if crosses_languages(voice, prepared.reader):
        # It sounds smoother than a small voice from scratch, but is further from the speaker's own phones.
        offer = f"{reason}. With adapt.base={config.adapt.auto_voice} it serves all the same, with its English accent"
        reason = offer if config.adapt.base == "auto" else None
    reason = reason or other_timing(voice, config.model.states, analysis.grid.seconds, windows)
    return reason and f"the base {reason}"
