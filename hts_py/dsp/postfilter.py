"""The mel-cepstral post-filter, which sharpens formants."""

from hts_py.dsp.warping import log_amplitude, log_energy
from hts_py.types import Array


def postfilter(mel_cepstra: Array, *, alpha: float, strength: float) -> Array:
    """Scale coefficients 2 and up by 1 + strength (hts_engine's -b), keeping each frame's energy."""
    if strength == 0:
        return mel_cepstra
    sharpened = mel_cepstra.copy()
    sharpened[:, 2:] *= 1 + strength
    before, after = (log_energy(log_amplitude(cepstra, alpha)) for cepstra in (mel_cepstra, sharpened))
    sharpened[:, 0] += (before - after) / 2
    return sharpened
