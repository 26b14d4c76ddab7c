"""The formant voice."""

from itertools import product

import numpy as np
import pytest
import soundfile
from helpers import command, invoke, median_f0, resonate
from scipy.signal import welch

from hts_py.dsp.framing import Grid
from hts_py.errors import InputError
from hts_py.formant.hybrid import HybridSynthesizer
from hts_py.formant.inventory import CEPSTRA, HalfPhones, Inventory
from hts_py.formant.selection import join_costs, select_units, target_costs

GRID = Grid(16000, 80, 0.42)
FORMANTS = [(600, 60), (1400, 80), (2500, 100), (3500, 120), (4500, 150), (5500, 200)]


def halves(random, phones):
    durations = random.integers(1, 5, (len(phones), 5))
    cepstra = random.normal(0, 0.2, (durations.sum(), CEPSTRA + 1))
    return HalfPhones.of(np.array(phones), durations, cepstra, random.choice([0, 100, 130.0], len(cepstra)), GRID)


def test_the_search_finds_the_cheapest_units(random):
    units, wanted = halves(random, [0, 1, 0, 1, 1, 0]), halves(random, [1, 0, 1])
    options = [np.flatnonzero((units.phones[:, 0] == wanted.phones[n, 0]) & (units.sides == n % 2)) for n in range(6)]

    def cost(rows):
        rows = np.array(rows)[:, None]
        joins = sum(join_costs(units, rows[n], rows[n + 1]).item() for n in range(5))
        return joins + sum(target_costs(units, row, wanted, n).item() for n, row in enumerate(rows))

    assert select_units(units, wanted).tolist() == [*min(product(*options), key=cost)]


def test_a_known_vowel_takes_the_pitch_formants_and_bandwidths_asked_for(random):
    samples = 3e4 * resonate(np.arange(8000) % 160 == 0, FORMANTS) + random.normal(0, 0.5, 8000)
    durations, flat = np.full((1, 5), 20), np.zeros((100, 20))
    unit = HalfPhones.of(np.array([0]), durations, flat, np.full(100, 100.0), GRID)
    inventory = Inventory.of_utterance(["aa"], unit, np.array([True]), samples, np.full(100, 100.0), GRID, "arhmm")

    def spoken(f0=50.0, **factors):
        return HybridSynthesizer(inventory, **factors)(["aa"], durations, flat, np.full(100, f0), GRID)

    def peak(audio, low, high):
        frequencies, power = welch(audio, 16000, nperseg=256, nfft=2048)
        band = (low < frequencies) & (frequencies < high)
        return frequencies[band][power[band].argmax()], power[band].max() / power[band].mean()

    plain, moved = spoken(), spoken(formant_factors=(1, 1.3, 1, 1, 1, 1))
    assert median_f0(spoken(130.0)) == pytest.approx(130, rel=0.02)
    assert [peak(x, 1100, 2100)[0] for x in (plain, moved)] == pytest.approx([1400, 1820], rel=0.04)
    assert peak(moved, 300, 1000)[0] == pytest.approx(600, rel=0.06) and moved.std() == pytest.approx(
        plain.std(), rel=0.2
    )
    assert peak(spoken(bandwidth_factors=(4.0,) * 6), 1100, 2100)[1] < 0.75 * peak(plain, 1100, 2100)[1]


def test_the_system_speaks_text(train, experiment, tmp_path):
    voice, text = train("formant", settings={"formant.max_minutes": 0.4}), "We are all on our way home."
    assert command("say", text, "--voice", voice, "-o", tmp_path / "plain.wav").returncode == 0
    invoke("say", text, "--voice", voice, "--formants=1.2", "--pitch=-3", "-o", tmp_path / "moved.wav")
    plain, moved = (soundfile.read(tmp_path / name)[0] for name in ("plain.wav", "moved.wav"))
    assert 0.03 < plain.std() < 0.3 and median_f0(moved) / median_f0(plain) == pytest.approx(2**-0.25, rel=0.04)
    centres = [
        np.average(f[f < 3000], weights=p[f < 3000] ** 0.5) for f, p in (welch(x, 16000) for x in (plain, moved))
    ]
    assert centres[1] > 1.03 * centres[0] and not (voice / "voice.htsvoice").exists()
    with pytest.raises(InputError, match="need a formant voice"):
        invoke("say", text, "--voice", experiment, "--formants=1.2", "-o", tmp_path / "a.wav")
    with pytest.raises(InputError, match="formant cannot combine"):
        train("formant", "ilpr")
