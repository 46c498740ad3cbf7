from contextlib import suppress

import numpy as np
import pytest
from garbage import values
from hypothesis import example, given, settings
from hypothesis import strategies as st

from texloom import TexloomError
from texloom.core.option_types import Size
from texloom.files.reading import open_picture
from texloom.tools import TOOLS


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
