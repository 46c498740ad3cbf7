"""A sample is analysed once, whichever tools and seeds follow."""

import weakref
from collections import Counter

import numpy as np
import pytest
from made_up import grain

import texloom
from texloom.analysis import description
from texloom.analysis.exemplar import stacked
from texloom.core.progress import SILENT
from texloom.tools.endless.pipeline import prepare


@pytest.fixture
def calls(monkeypatch):
    counts = Counter()

    def counting(analyse):
        return lambda *arguments: counts.update([analyse.__name__]) or analyse(*arguments)

    for name in ("byte_guide", "find_lattice", "read_traits", "band_energy"):
        monkeypatch.setattr(description, name, counting(getattr(description, name)))
    return counts


def test_grow_mend_and_endless_share_their_analyses(calls):
    sample = texloom.Material(grain(128, 128, sigma=3), name="shared by three tools")
    for seed in range(2):
        texloom.grow(sample, size=64, tidy=False, seed=seed)
        texloom.mend(sample, seed=seed)
        prepare(sample, SILENT)
    assert calls == {"byte_guide": 1, "find_lattice": 1, "read_traits": 1, "band_energy": 1}


def test_another_hole_is_another_analysis(calls):
    sample, hole = texloom.Material(grain(sigma=3), name="with holes"), np.zeros((96, 96), bool)
    hole[20:40, 20:40] = True
    for mask in (hole, hole, hole[::-1]):
        result = texloom.mend(sample, hole=mask)
        assert np.array_equal((result["color"] != sample["color"]).any(axis=2), mask)
    assert calls["read_traits"] == 2


def test_a_description_outlasts_other_derived_data_and_goes_with_its_exemplar():
    exemplar = stacked([texloom.Material(grain())], [np.ones((96, 96), bool)])
    kept = weakref.ref(description.describe(exemplar))
    for n in range(50):
        exemplar.derived(lambda _, n: n, n)
    assert description.describe(exemplar) is kept()
    del exemplar
    assert kept() is None
