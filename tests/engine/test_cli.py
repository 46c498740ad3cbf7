import os
import shlex
from pathlib import Path

import numpy as np
import pytest
from made_up import grain, map_set
from PIL import Image

import texloom
from texloom.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line among some inputs, and gives its exit code, its output and its errors."""
    monkeypatch.chdir(tmp_path)
    texloom.write(map_set(48), "50% [wet] глина")
    for seed, name in enumerate(("a.png", "b.PNG", "out_2.png")):
        Image.fromarray((255 * grain(48, 48, seed=seed)).astype(np.uint8)).save(name)

    def run(line):
        with pytest.raises(SystemExit) as ending:
            main(shlex.split(line))
        return ending.value.code, *capsys.readouterr()

    return run


def files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize(
    ("tool", "inputs", "flags", "options"),
    [
        (
            "grow",
            "a.png",
            "--size 64x40 --method patches --mirror",
            {"size": (64, 40), "method": "patches", "mirror": True},
        ),
        ("blend", "a.png b.PNG", "--factor 0.3", {"factor": 0.3}),
        ("augment", "a.png b.PNG", "--static", {"static": True}),
        ("hybrid", "a.png b.PNG", "--weights 1 2", {"weights": (1, 2)}),
        ("mend", "a.png", "--flatten 1", {"flatten": 1}),
    ],
)
def test_each_tool_writes_the_librarys_pixels(run, tool, inputs, flags, options):
    assert run(f"{tool} {inputs} -o made.png {flags} --seed 5 -q") == (0, "", "")
    expected = getattr(texloom, tool)(*inputs.split(), seed=5, **options)["color"].clip(0, 1)
    assert np.abs(np.asarray(Image.open("made.png")) - 255 * expected).max() < 0.51


def test_a_set_is_told_role_by_role_and_written_at_its_depths(run):
    folder = "new/%d {UDIM}" if os.name == "nt" else "new/%d <UDIM>"  # Windows forbids the angle brackets.
    code, output, _ = run(f"grow '50% [wet] глина' -o '{folder}' --size 32 --count 2")
    assert code == 0
    assert "Read height: clay_height.png" in output
    assert len(list(Path(folder).iterdir())) == output.count("Wrote") == 8
    assert Image.open(f"{folder}/clay_2_height.png").mode == "I;16"
    assert "normal: clay_normal.png (DirectX)" in run("maps '50% [wet] глина' --normals directx")[1]


def test_a_lone_normal_maps_direction_is_told(run):
    assert "OpenGL, judged by its data" in run("mend '50% [wet] глина/clay_normal.png' -o n.png --tile none")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mend a.png -o a.png", "one of the inputs"),
        ("mend a.png -o ./new/../a.png", "one of the inputs"),
        ("mend a.png -o b.PNG --hole b.PNG", "one of the inputs"),
        ("mend '50% [wet] глина' -o '50% [wet] глина'", "one of the inputs"),
        ("mend out_2.png -o out.png --count 2", "one of the inputs"),
        ("mend a.png -o b.PNG/set", "is a file"),
        ("mend a.png -o out.gif", "does not write .gif"),
        ("mend a.png -o ''", "output"),
        ("mend absent.png -o out.png", "'absent.png' does not exist"),
        ("mend . -o out.png", "3 materials: a, b, out_2"),
        ("grow a.png -o out.png --size 4k4", "2048x1024"),
        ("grow a.png -o out.png --method patchs", "Did you mean 'patches'"),
        ("blend a.png b.PNG -o out.png --factor nan", "no pattern or image"),
    ],
)
def test_a_mistake_is_one_line_and_changes_no_file(run, line, message):
    before = files()
    code, _, errors = run(line)
    assert (code, errors.count("\n")) == (2, 1)
    assert message in errors
    assert files() == before
