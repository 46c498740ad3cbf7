from contextlib import suppress

import numpy as np
from garbage import words
from hypothesis import example, given, settings
from hypothesis import strategies as st

from texloom import Material, TexloomError
from texloom.files.naming import IMAGE_SUFFIXES, image_files, lone_part, sets_of_maps

names = st.builds(
    lambda parts, gap, suffix: gap.join(parts) + suffix,
    st.lists(words, max_size=5),
    st.sampled_from("___- ./"),
    st.sampled_from([*IMAGE_SUFFIXES, ".PNG", ""]),
)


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
