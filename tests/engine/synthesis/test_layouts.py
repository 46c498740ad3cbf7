"""What a layout hands on beside its maps: element labels, the height of its courses, and any gathered map."""

import cv2
import numpy as np
import pytest
from made_up import grain

from benchmarks import kinds
from benchmarks.drawn import brick_wall
from texloom import Material
from texloom.analysis.exemplar import make_exemplar
from texloom.core.progress import SILENT
from texloom.tools.grow.methods.auto.options import AutoOptions
from texloom.tools.grow.methods.auto.pipeline import analyse


def laid_out(sample, size=(640, 512)):
    plan = analyse(make_exemplar([Material(sample)]), AutoOptions(size=size), SILENT)
    return plan.synthesizer.lay_out(1)


def spread_within(labels, tones):
    """The variance of the tones within the cores of the labels, over that of all those pixels."""
    is_core = cv2.erode(labels.astype(np.float32), np.ones((9, 9))) == cv2.dilate(
        labels.astype(np.float32), np.ones((9, 9))
    )
    labels, tones = labels[is_core & (labels > 0)], tones[is_core & (labels > 0)]
    means = np.bincount(labels, tones) / np.bincount(labels).clip(1)
    return (tones - means[labels]).var() / tones.var()


@pytest.mark.parametrize("sample", [kinds.pebbles(0), kinds.cobbles(0), brick_wall(lengths=(60, 90))])
def test_each_element_label_lies_on_one_stone(sample):
    layout = laid_out(sample)
    labels, tones = layout.element_labels(), cv2.blur(layout.render()["color"].mean(axis=2), (5, 5))
    assert labels.shape == tones.shape
    assert len(np.unique(labels)) > 20
    assert spread_within(labels, tones) < 0.3 * spread_within(np.roll(labels, (13, 17), (0, 1)), tones)


def test_the_ground_between_loose_elements_has_no_label():
    assert 0.1 < np.mean(laid_out(kinds.pebbles(0)).element_labels() == 0) < 0.9
    assert laid_out(kinds.cobbles(0)).element_labels().min() == 1


def test_mere_patches_have_no_elements_or_courses():
    layout = laid_out(grain(256, 256, sigma=2))
    assert layout.element_labels() is None
    assert layout.course_height is None


@pytest.mark.parametrize("sample", [brick_wall(lengths=(60, 90)), kinds.grid(0)])
def test_the_course_height_is_the_period_of_the_results_rows(sample):
    layout = laid_out(sample)
    rows = layout.render()["color"].mean(axis=(1, 2))
    spectrum = np.abs(np.fft.rfft(rows - rows.mean()))
    assert len(rows) / layout.course_height == pytest.approx(np.argmax(spectrum > 0.6 * spectrum.max()))


def test_vertical_courses_have_no_height():
    assert laid_out(brick_wall(lengths=(60, 90)).swapaxes(0, 1)).course_height is None


@pytest.mark.parametrize("sample", [grain(256, 256, sigma=2), kinds.cobbles(0), kinds.pebbles(0)])
def test_a_gathered_map_lies_as_the_rendered_ones_do(sample):
    layout = laid_out(sample)
    gathered, rendered = layout.gather(layout.exemplar.material["color"][..., 1:2]), layout.render()["color"][..., 1:2]
    assert np.corrcoef(gathered.ravel(), rendered.ravel())[0, 1] > 0.9
    assert np.corrcoef(gathered[::-1].ravel(), rendered.ravel())[0, 1] < 0.2
