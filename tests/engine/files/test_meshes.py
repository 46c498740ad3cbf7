import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import texloom
from texloom.files.meshes import open_mesh

SQUARE = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"


def read(text, folder):
    (path := folder / "mesh.obj").write_bytes(text.encode())
    return open_mesh(path)


@pytest.mark.parametrize(
    "text",
    [
        f"{SQUARE}f 1/1 2/2 3/3 4/4",
        f"\ufeff# a note\nmtllib a.mtl\no Плоскость\n{SQUARE}vn 0 0 1\ns off\nf\t1/1/1 2/2/1  3/3/1 4/4/1 # top\n",
        f"{SQUARE}f -4/-4 -3/-3 \\\n -2/-2 -1/-1\nl 1 2\n".replace("\n", "\r\n"),
        SQUARE.replace("v 1 1 0", "v 1e0 +1. 0 0.5 0.5 0.5").replace("vt 1 0", "vt 1") + "f 1/1 2/2 3/3 4/4",
    ],
)
def test_every_way_of_writing_a_square_reads_alike(text, tmp_path):
    mesh = read(text, tmp_path)
    assert mesh.corners[..., :2].tolist() == mesh.uvs.tolist() == [[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("v 1 2", "cannot be read"),
        ("v 1 nan 2", "cannot be read"),
        ("vt 0,5 1", "cannot be read"),
        ("f 1/1 2/2", "fewer than three"),
        ("f 1/1 2/2 x/3", "cannot be read"),
        ("f 1/1 2/2 9/3", "a point that is not among the file's 4"),
        ("f 1/1 2/2 0/3", "a point that is not"),
        ("f 1/1 2/2 3/-7", "a UV that is not"),
        ("f 1//1 2//1 3//1", "no UVs. Unwrap"),
    ],
)
def test_a_broken_file_names_its_line(line, message, tmp_path):
    with pytest.raises(texloom.TexloomError, match=f"line 10: .*{message}"):
        read(f"{SQUARE}f 1/1 2/2 3/3\n{line}\nf 1/1 3/3 4/4\n", tmp_path)


def test_normals_are_kept_only_if_every_corner_has_one(tmp_path):
    start = f"{SQUARE}vn 0 0 1\nvn 0 1 0\nf 1/1/1 2/2/-1 3/3/1\n"
    assert read(start, tmp_path).normals.tolist() == [[[0, 0, 1], [0, 1, 0], [0, 0, 1]]]
    assert read(f"{start}f 1/1 3/3 4/4/7", tmp_path).normals is None


@given(st.lists(st.floats(0.2, 2), min_size=4, max_size=14))
def test_the_triangles_of_a_polygon_with_bays_cover_just_its_area(radii):
    outline = radii * np.exp(2j * np.pi * np.arange(len(radii)) / len(radii))
    points = np.column_stack([outline.real, outline.imag, 0 * outline.real])
    a, b, c = open_mesh((points, [np.arange(len(radii))], points[:, :2])).corners.swapaxes(0, 1)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() == pytest.approx(
        (outline.conj() * np.roll(outline, -1)).imag.sum()
    )


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        (None, "no mesh. Give the path"),
        ("rock.fbx", "no OBJ file"),
        ("absent.obj", "does not exist"),
        ((np.eye(3), [(0, 1, 3)], np.eye(3, 2)), "Use indices from 0 to 2"),
        ((np.eye(3), [(0, 1, 2)], np.eye(2)), "2 UVs for 3 corners"),
        ((np.eye(3) * np.nan, [(0, 1, 2)], np.eye(3, 2)), "NaN or infinite"),
        ((np.eye(3), [], np.eye(3, 2)), "has no faces"),
    ],
)
def test_what_is_no_mesh_is_named(mesh, message):
    with pytest.raises(texloom.TexloomError, match=message):
        open_mesh(mesh)
