import pytest

from hts_py.evaluation import plots


@pytest.mark.parametrize("minutes", [(1.2, 2.4), (12, 85), (0.5, 600)])
def test_a_learning_curve_has_numbers_on_its_axis_of_minutes(minutes, monkeypatch):
    monkeypatch.setattr(plots, "_png", lambda figure: figure)
    [axes] = plots.learning_curves({"Distortion": {"standard": [(minutes[0], 6.0), (minutes[1], 5.5)]}}).axes
    low, high = axes.get_xlim()
    assert 2 <= sum(low <= tick <= high for tick in axes.get_xticks()) <= 12
