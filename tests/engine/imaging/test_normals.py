import numpy as np
import pytest
from made_up import grain, normals_of

from texloom.imaging.normals import rotated_normals


@pytest.mark.parametrize(
    ("move", "to_source"),
    [
        (np.rot90, [[0, 1], [-1, 0]]),
        (np.fliplr, [[1, 0], [0, -1]]),
        (np.flipud, [[-1, 0], [0, 1]]),
        (lambda image: image.swapaxes(0, 1), [[0, 1], [1, 0]]),
    ],
)
def test_turned_normals_are_those_of_the_turned_surface(move, to_source):
    height = grain(32, 40, 1)[..., 0]
    turned = rotated_normals(move(normals_of(height)), np.array(to_source))
    np.testing.assert_allclose(turned, normals_of(move(height)), atol=1e-6)
