"""How far each take's pitch lies from its speaker's usual one.

People read a little higher on one day than on another. No context predicts that, so trees spend their leaves on it
and generation jumps between the days.
"""

from collections.abc import Sequence

import numpy as np

from hts_py.types import Array

_HALF_TRUSTED_SECONDS = 0.25  # of voicing. The pitch of a very short take is its word's as much as its day's


def pitch_offsets(log_f0: Sequence[Array], speakers: Sequence[str], training: int, frame_seconds: float) -> Array:
    """How far each recording's median log F0 lies from its speaker's.

    `log_f0` holds a track (frames, 1) for each recording. Only the first `training` of them set a speaker's pitch.
    """
    voiced = [track[~np.isnan(track)] for track in log_f0]
    medians = np.array([np.median(values) if len(values) else np.nan for values in voiced])
    names, offsets = np.array(speakers), np.zeros(len(voiced))
    for speaker in set(speakers):
        theirs = (names == speaker) & ~np.isnan(medians)
        if theirs[:training].any():
            offsets[theirs] = medians[theirs] - np.median(medians[:training][theirs[:training]])
    seconds = np.array([len(values) for values in voiced]) * frame_seconds
    return offsets * seconds**2 / (seconds**2 + _HALF_TRUSTED_SECONDS**2)
