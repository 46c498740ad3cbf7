import numpy as np
import pytest
from made_up import map_set

import texloom
from texloom.files.exporting import files_to_export
from texloom.files.writing import write_files


@pytest.mark.parametrize(("preset", "suffixes"), [("gltf", {".png"}), ("unreal", {".png", ".exr"})])
def test_a_float_set_is_written_in_formats_that_the_target_takes(tmp_path, preset, suffixes):
    floats = texloom.Material(dict(map_set()), name="clay")
    assert {file.suffix for file in write_files(files_to_export(floats, tmp_path, preset, {}), [])} == suffixes
    again = texloom.read(tmp_path)
    for role, values in floats.items():
        np.testing.assert_allclose(again[role], values, atol=1e-4, err_msg=role)
