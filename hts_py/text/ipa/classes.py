"""Phone classes for the trees' questions, from IPA features."""

from collections.abc import Mapping

from hts_py.text.ipa.sounds import PLACES, RHOTICS, Articulation, is_nucleus, sounds

_BROAD_PLACES = {
    "labial": (0, 1),
    "coronal": (2, 3, 4, 5),
    "hushing": (4, 5, 6),
    "dorsal": (6, 7, 8),
    "back": (7, 8, 9, 10),
}
_BROAD_MANNERS = {
    "plosive": ("stop", "implosive", "click"),
    "frication": ("fricative", "sibilant"),
    "obstruent": ("stop", "implosive", "click", "fricative", "sibilant"),
    "closure": ("stop", "implosive", "click", "nasal"),
    "liquid": ("trill", "tap", "lateral"),
    "sonorant": ("vowel", "nasal", "trill", "tap", "approximant", "lateral"),
    "vocoid": ("vowel", "approximant", "lateral"),
}
_HEIGHTS = {"close": (0, 1), "mid": (2, 3, 4), "open": (5, 6), "upper": (0, 1, 2), "lower": (4, 5, 6)}
_BY_LETTER = {"rhotic": RHOTICS, "lax": "ɪʏʊɛœɔʌəɐɜᵻ", "reduced": "əɐɜᵻɘ", "like_i": "iɪjʝyʏɥ", "like_u": "uʊwʍoɔ"}


def sound_features(sound: Articulation) -> list[str]:
    """The classes that a sound is in. Trained networks know their inputs by these names, so none may change."""
    manners = [sound.manner, *(name for name, members in _BROAD_MANNERS.items() if sound.manner in members)]
    voicing = "voiced" if sound.voiced else "voiceless"
    found = [*manners, voicing, *sorted(sound.modifiers), sound.letter]
    found += [name for name, letters in _BY_LETTER.items() if sound.letter in letters]
    if sound.is_vowel:
        backness = ("front", "central", "back")[sound.place] + "_vowel"
        rounding = "rounded" if sound.rounded else "unrounded"
        heights = [name for name, members in _HEIGHTS.items() if sound.openness in members]
        return [*found, backness, rounding, f"{rounding}_{backness}", *heights, *(f"{h}_{backness}" for h in heights)]
    places = [name for name, members in _BROAD_PLACES.items() if sound.place in members]
    pairs = [f"{first}_{manner}" for first in (voicing, *places) for manner in (*manners, "consonant")]
    return [*found, "consonant", PLACES[sound.place], *pairs]


def feature_classes(phones: Mapping[str, str]) -> dict[str, list[str]]:
    """Classes of the keys of `phones`, whose values are their IPA. No two classes have the same members.

    A diphthong or an affricate starts as one sound and ends as another, and each neighbour meets only one of them.
    """
    classes: dict[str, list[str]] = {}
    for name, ipa in sorted(phones.items()):
        if not (parts := sounds(ipa)):
            continue
        features = ["nucleus" if is_nucleus(ipa) else "margin"]
        if len(parts) > 1:
            features.append("diphthong" if is_nucleus(ipa) else "affricate")
        if len(parts) > 1 or "long" in parts[0].modifiers:
            features.append(f"heavy_{features[0]}")
        features += sound_features(parts[0]) + [f"ends_{feature}" for feature in sound_features(parts[-1])]
        for feature in dict.fromkeys(features):
            classes.setdefault(feature, []).append(name)
    first_names: dict[tuple[str, ...], str] = {}
    for feature in sorted(classes, key=lambda feature: feature.startswith("ends_")):
        first_names.setdefault(tuple(classes[feature]), feature)
    return {feature: list(members) for members, feature in first_names.items() if len(members) > 1}
