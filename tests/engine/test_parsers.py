"""Our own parsers under generated garbage: a sound value or our own error."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from texloom import Material, TexloomError
from texloom.core.option_types import Size
from texloom.core.recipe import Recipe
from texloom.files.naming import IMAGE_SUFFIXES, image_files, lone_part, sets_of_maps
from texloom.files.reading import open_picture
from texloom.tools import TOOLS

TERMS = "rock color normal gl dx n d a b c 2k 16 metalness specular var1 preview arm base map İ ß ² 石 jpg"
words = st.sampled_from(TERMS.split()) | st.text(max_size=3)
names = st.builds(
    lambda parts, gap, suffix: gap.join(parts) + suffix,
    st.lists(words, max_size=5),
    st.sampled_from("___- ./"),
    st.sampled_from([*IMAGE_SUFFIXES, ".PNG", ""]),
)
plain = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8)
values = st.recursive(plain, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(words, inner), max_leaves=6)


@settings(max_examples=300)
@given(st.lists(names, min_size=1, max_size=6, unique=True))
@example(["İ_color.png", "İİ_normal.png"])
@example(["_.png", "-.png"])
def test_map_names(names):
    files = list(dict.fromkeys(image_files(names)))
    with suppress(TexloomError):
        sets = sets_of_maps(files)
        assert bool(sets) == bool(files)
        for parts in sets.values():
            assert {part.file for part in parts} <= set(files)
            assert len(Material({part.role: np.ones((1, 1, 3)) for part in parts})) == len(parts)
    assert all(lone_part(file).file == file for file in files)


@settings(max_examples=200)
@given(st.text("0123456789xX×,. -e²٣_nai", max_size=12) | values)
def test_sizes(text):
    try:
        assert all(type(side) is int and 16 <= side <= 16384 for side in Size().parse("size", text))
    except TexloomError as error:
        assert "'size'" in str(error) and "2048x1024" in str(error)


@pytest.mark.parametrize("given", ["64x32", "64X32", "64 × 32", "64,32", (64, 32), np.array([64, 32])])
def test_each_way_to_write_a_size(given):
    assert Size().parse("size", given) == (64, 32)


@pytest.mark.parametrize("tool", TOOLS)
@given(value=values)
@example(value=10**400)
@example(value={"color": [[1], [1, 2]]})
def test_any_value_for_any_option(tool, value):
    for name in TOOLS[tool].options.declarations():
        with suppress(TexloomError):
            options = TOOLS[tool].options.gather({name: value}, open_picture)
            assert type(options)(**vars(options)) == options


SOUND = Recipe("grow", {"source": ["image:a'); import os #"]}, {"size": [64, 64], "seed": 3})


@settings(max_examples=150)
@given(st.sampled_from(["version", "tool", "inputs", "options", "normals"]), values, st.integers(0, 150), st.text())
@example("tool", "grow", 0, "[" * 100_000)
def test_recipes(key, value, place, garbage):
    text = SOUND.to_text()
    assert Recipe.from_text(text) == SOUND
    for damaged in (json.dumps({**json.loads(text), key: value}), text[:place] + garbage + text[place + 1 :]):
        try:
            recipe = Recipe.from_text(damaged)
            assert Recipe.from_text(recipe.to_text()).to_text() == recipe.to_text()
        except TexloomError as error:
            assert "recipe" in str(error)
