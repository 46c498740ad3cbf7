import json

from garbage import values
from hypothesis import example, given, settings
from hypothesis import strategies as st

from texloom import TexloomError
from texloom.core.recipe import Recipe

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
