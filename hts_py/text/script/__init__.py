"""A script: text to speak, with how to speak it. SSML becomes one, and so does plain text."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Style:
    speed: float = 1.0
    pitch: float = 0.0  # semitones
    pitch_range: float = 1.0  # a factor on the pitch's distance from its mean
    volume: float = 0.0  # dB
    language: str = ""  # a code or a name, as it was written. Empty for that of the whole script


@dataclass(frozen=True)
class Text:
    """Words for the front end."""

    text: str
    style: Style = field(default_factory=Style)
    written: str | None = None  # what it stands for, if it is not spoken as written


@dataclass(frozen=True)
class Spelled:
    """Characters to be said by name."""

    characters: str
    style: Style = field(default_factory=Style)
    where: str = ""  # its place in the markup, for errors
    shown: str = ""  # what it stands for, if that is more than the characters

    @property
    def written(self) -> str:
        return self.shown or self.characters


@dataclass(frozen=True)
class Phonemes:
    written: str
    phonemes: str
    alphabet: str
    style: Style = field(default_factory=Style)
    where: str = ""


@dataclass(frozen=True)
class Break:
    """Silence that is added to any pause that is there already. Of no length, it takes that pause away."""

    seconds: float
    at_speed: bool = False  # whether it shortens as the speech speeds up


@dataclass(frozen=True)
class Mark:
    name: str


Event = Break | Mark
Item = Text | Spelled | Phonemes | Event
Passage = list[Item]  # no sentence runs on past its end
Script = list[Passage]

# In lenient reading, this marks where something was left out. No markup can spell it.
UNREADABLE = Mark("\0")
