"""The names that header rows and manifests give their columns. In each list, the first that matches is the best."""

import re
from collections.abc import Sequence

ID = (
    r"(audio|wave?|sound|clip|recording|relative)?(file)?(path|name)(?<!^name)|(audio|wave?|sound)?file|audio|wav",
    r"(utt(erance)?|file|wav|audio|prompt|clip|take|recording|segment)?(id|name)|utt|clip|take|recording|key",
    r"datei(name)?|fichier|archivo|bestand",
)
TEXT = (
    r"(normali[sz]ed|norm|clean(ed)?)(text|transcript(ion)?|sentence|prompt)|(text|transcript(ion)?)normali[sz]ed",
    r"text|transcript(ion)?s?|sentence",
    r"(raw|original)(text|transcript(ion)?)|textoriginal|prompt|utterance|script|words?|phrase|satz|texte|texto|tekst",
)
SPEAKER = (
    r"(speaker|spkr?|reader|talker)(id|name)?|clientid",
    r"(voice|narrator|actor)(id|name)?|sprecher(in)?|locuteur|hablante|spreker",
)
STYLE = (r"(speaking|speech)?style(id|name)?|(emotion|mood)(id|name|label)?",)
START, END, DURATION = (r"(start|begin)(time)?|offset",), (r"(end|stop)(time)?",), (r"duration",)


def columns_named(names: Sequence[str], header: Sequence[str]) -> list[list[int]]:
    """The columns that have one of `names`, in groups from the best name to the worst."""
    plain = [re.sub(r"[\s_-]", "", cell.lower()) for cell in header]
    groups = ([index for index, cell in enumerate(plain) if re.fullmatch(name, cell)] for name in names)
    return [group for group in groups if group]


def column_named(names: Sequence[str], header: Sequence[str]) -> int | None:
    return next((group[0] for group in columns_named(names, header)), None)


def is_header(cells: Sequence[str]) -> bool:
    return bool(columns_named(ID, cells) and columns_named(TEXT, cells))
