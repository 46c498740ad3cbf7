import numpy as np
import pytest
from made_up import grain
from scipy import ndimage

import texloom
from texloom.analysis.margins import find_margin
from texloom.core.progress import SILENT
from texloom.tools.endless.pipeline import prepare

Y, X = np.indices((160, 160)) - 79.5
SQUARE = np.maximum(abs(Y), abs(X))
NET = (Y % 16 < 5) | (X % 16 < 5)
PHOTOS = {
    "a border": SQUARE < 60,
    "a line": SQUARE < 79,
    "one side": X < 50,
    "a soft edge": ndimage.gaussian_filter((SQUARE < 60) * 1.0, 1),
    "a turned photo": abs(Y + 0.3 * X).clip(abs(X - 0.3 * Y)) < 62,
    "a panorama": abs(Y) < 60 + 12 * np.sin(X / 9),
    "a disc": np.hypot(Y, X) < 78,
}
CUT_OUTS = {
    "a net": NET,
    "slats": X % 40 < 30,
    "rust holes": grain(160, 160, 1, sigma=3)[..., 0] > 0.36,
    "blobs": grain(160, 160, 1, sigma=5)[..., 0] > 0.5,
    "a few leaves": grain(160, 160, 1, sigma=5)[..., 0] > 0.65,
    "tinted glass": np.full((160, 160), 0.4),
}


def with_alpha(alpha):
    return texloom.Material({"color": grain(160, 160), "alpha": alpha.astype(np.float32)})


@pytest.mark.parametrize("name", PHOTOS)
def test_a_margin_is_not_grown(name):
    with pytest.warns(texloom.TexloomWarning, match="transparent margin"):
        result = texloom.grow(with_alpha(PHOTOS[name]), size=256)
    assert result["alpha"].min() > 0.99
    assert ndimage.uniform_filter(np.abs(np.diff(result["color"][..., 0], axis=0)), 15).min() > 0.01


@pytest.mark.parametrize("name", CUT_OUTS)
def test_the_gaps_of_a_cut_out_are_no_margin(name):
    assert find_margin(with_alpha(CUT_OUTS[name])) is None


def test_a_net_loses_its_margin_and_keeps_its_gaps():
    with pytest.warns(texloom.TexloomWarning, match="transparent margin"):
        result = texloom.grow(with_alpha(NET & (SQUARE < 56)), size=256)
    assert result["alpha"].mean() == pytest.approx(NET.mean(), abs=0.06)


def test_augment_and_endless_leave_a_margin_out_too():
    sample = with_alpha(PHOTOS["a turned photo"])
    detail = texloom.augment(np.full((200, 200), 0.5), sample, static=True)["color"][..., 0] - 0.5
    assert ndimage.uniform_filter(np.abs(detail), 15).min() > 0.4 * np.abs(detail).mean()
    with pytest.warns(texloom.TexloomWarning, match="transparent margin"):
        alpha = prepare(sample, SILENT).tables["alpha"]
    assert (alpha.mean + alpha.entries @ alpha.axes.T).min() > 0.99
