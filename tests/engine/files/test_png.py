import cv2
import numpy as np
import pytest

from texloom.files.png import write_png


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("flat_rows", [0, 300, 700])
def test_flat_and_noisy_strips_join_into_a_file_as_small_as_libpng_s(tmp_path, dtype, flat_rows):
    pixels = np.random.default_rng(0).normal(128, 6, (700, 600, 3)).astype(dtype)
    pixels[:flat_rows] = 77
    write_png(pixels, file := tmp_path / "a.png")
    assert np.array_equal(cv2.imread(str(file), cv2.IMREAD_UNCHANGED)[..., ::-1], pixels)
    assert file.stat().st_size <= 1.03 * len(cv2.imencode(".png", pixels)[1]) + 4000
