import zlib

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from texloom.files.deflate import deflated


@settings(max_examples=40)
@given(st.integers(0, 99), st.lists(st.sampled_from([0.01, 0.5, 3, 40, 900]), min_size=1, max_size=3))
def test_strips_join_into_a_stream_that_zlib_reads_and_is_as_small_as_its_own(seed, spreads):
    random = np.random.default_rng(seed)
    sizes = random.integers(60_000, 120_000, len(spreads))
    strips = [
        random.laplace(0, *drawn).round().astype(int).astype(np.uint8) for drawn in zip(spreads, sizes, strict=True)
    ]
    stream = b"".join(deflated(strip, strip is strips[-1]) for strip in strips)
    reader = zlib.decompressobj(-15)
    assert reader.decompress(stream) == np.concatenate(strips).tobytes()
    assert reader.eof and not reader.unused_data
    assert len(stream) <= 1.03 * sum(len(zlib.compress(strip.data, 1)) for strip in strips)
