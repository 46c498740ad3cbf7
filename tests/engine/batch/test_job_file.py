"""Job files: what they mean, and how their mistakes are told."""

import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import FIXTURES

from texloom import TexloomError
from texloom.batch.clashes import refuse_clashes
from texloom.batch.job_file import read_jobs
from texloom.tools import MAP_TOOLS

FIXTURE = FIXTURES / "jobs_1.toml"
GROW = '[[job]]\ntool = "grow"\n'
ROCK = GROW + 'inputs = ["scans/rock.png"]\n'
GOOD = ROCK + 'output = "out/rock"\n'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Checking reads no pixels, so empty files will do."""
    folder = tmp_path_factory.mktemp("library")
    names = "rock.png", "sand.png", ".hidden.png", "notes.txt", "set/set_color.png", "../masks/hole.png"
    for file in (folder / "scans" / name for name in names):
        file.parent.mkdir(exist_ok=True)
        file.touch()
    return folder


def checked(folder, content):
    file = folder / "jobs.toml"
    file.write_bytes(content if isinstance(content, bytes) else f"version = 1\n{content}".encode())
    refuse_clashes(jobs := read_jobs(file))
    return jobs


def test_version_1_opens(folder):
    jobs = read_jobs(Path(shutil.copy(FIXTURE, folder)))
    assert [(job.tool, job.sources, job.output, job.tags) for job in jobs] == [
        ("grow", {"source": ["scans/rock.png"]}, "out/rock.png", [""]),
        ("grow", {"source": ["scans/sand.png"]}, "out/sand.png", [""]),
        ("grow", {"source": ["scans/set"]}, "out/plane", ["_1001"]),
        ("grow", {"source": ["scans/set"]}, "out/plane", ["_1002"]),
        ("mend", {"source": ["scans/rock.png"]}, "out/mended.png", [""]),
        ("blend", {"a": ["scans/rock.png"], "b": ["scans/sand.png"]}, "out/shore", [""]),
    ]
    assert jobs[0].options == {"size": 64, "seed": 3, "method": "histogram"}
    assert jobs[3].options["offset"] == [48, 0]
    assert jobs[4].options == {"seed": 3, "hole": "masks/hole.png"}


def test_a_pattern_takes_only_what_can_be_an_input(folder):
    jobs = checked(folder, GROW + 'each = "scans/*"\noutput = "out/{name}"')
    assert [job.output for job in jobs] == ["out/rock", "out/sand", "out/set"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_notepad_files_read_the_same(folder, encoding, newline):
    text = FIXTURE.read_text().replace("shore", "côte")
    assert checked(folder, text.replace("\n", newline).encode(encoding)) == checked(folder, text.encode())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (GOOD + ROCK + 'output = "b"\nsise = 64', ["job 2 (b)", "'sise'", "Did you mean 'size'"]),
        (GOOD + "size = 3", ["job 1", "'size' cannot be 3"]),
        (GOOD + 'method = "pathces"', ["job 1", "Did you mean 'patches'"]),
        (GOOD + 'ignore = "masks/hol.png"', ["job 1", "'ignore'", "Did you mean 'hole.png'"]),
        (GOOD + 'method = "patches"\nudim = [2, 2]', ["job 1", "'udim' needs the method layers"]),
        (GOOD.replace("grow", "gorw"), ["job 1", "Did you mean 'grow'"]),
        (GOOD.replace("tool", "tol"), ["job 1", "'tool'", "'tol'"]),
        (GOOD.replace("grow", "blend"), ["job 1", "'inputs'", "material b"]),
        (GOOD.replace("rock.png", "*.png"), ["job 1", "each ="]),
        (GOOD.replace("[[job]]", "[job]"), ["[[job]]"]),
        (GOOD.replace("[[job]]", "[[jobs]]"), ["Did you mean 'job'"]),
        (GOOD.replace("out/rock", "out/rock.gif"), ["job 1", "'output'", ".gif"]),
        (GOOD.replace('"grow"', "“grow”"), ["line 3", "straight quotes"]),
        (GOOD + "size\u00a0= 64", ["line 6", "no-break space"]),
        (ROCK + ROCK, ["job 1", "job 2", "'output'"]),
        ("[defaults]\nsead = 1\n" + GOOD, ["[defaults]", "Did you mean 'seed'"]),
        (GROW + 'each = "scans/*"\noutput = "{nmae}"', ["job 1", "Did you mean 'name'"]),
        (GROW + 'each = "scan/*"\noutput = "{name}"', ["job 1", "'each'"]),
        (GOOD.replace("scans/rock", r"C:\Users\scans"), ["line 4", "backslashes"]),
        (GOOD.replace("scans/rock", r"scans\rock"), ["job 1", "'inputs'", "backslashes"]),
        (GOOD.replace("out/rock", r"out\new"), ["job 1", "'output'", "backslashes"]),
        (GOOD.replace("out/rock", "out\\"), ["backslashes"]),
        (GOOD.encode(), ["version = 1"]),
        (b"version = 2\nnovelty = 1", ["version 2", "Update Texloom"]),
        ("version = 1\n# côte".encode("cp1252"), ["Line 2", "UTF-8"]),
    ],
)
def test_a_mistake_is_named(folder, content, words):
    with pytest.raises(TexloomError) as error:
        checked(folder, content)
    assert [word for word in words if word not in str(error.value)] == []


@pytest.mark.parametrize(
    ("first", "second", "complaint"),
    [
        ('"out/a"', '"out/../out/A"', "same place"),
        ('"out/a.png"\ncount = 2', '"out/a_2.png"', "same place"),
        ('"out/a.png"', '"out/a_normal.png"', "same place"),
        ('"out"', '"out/rock_color.png"', "same place"),
        ('"out"\nudim = [2, 1]', '"out"', "same place"),
        ('"out"', '"scans/rock.png"', "change an input"),
        ('"out"', '"scans/set"', "change an input"),
        ('"out"', '"scans/set/more.png"', "change an input"),
        ('"out"\nignore = "masks/hole.png"', '"masks/hole.png"', "change an input"),
    ],
)
def test_clashes_are_refused(folder, first, second, complaint):
    with pytest.raises(TexloomError, match=complaint):
        checked(folder, f'{GROW}inputs = "scans/set"\noutput = {first}\n{ROCK}output = {second}')


def test_a_pattern_needs_an_output_for_each_match(folder):
    with pytest.raises(TexloomError, match=r"put \{name\} in it"):
        checked(folder, GROW + 'each = "scans/*"\noutput = "out"')


def assert_opens_or_explains(folder, content):
    try:
        assert checked(folder, content)
    except TexloomError as error:
        assert "job" in str(error)


@settings(max_examples=150)
@given(st.integers(0, FIXTURE.stat().st_size), st.integers(0, 500), st.binary(max_size=12))
def test_damaged_files_get_a_message(folder, start, length, garbage):
    clean = FIXTURE.read_bytes()
    assert_opens_or_explains(folder, clean[:start] + garbage + clean[start + length :])


_TEXTS = st.text(max_size=8) | st.sampled_from(
    ["scans/rock.png", "masks", "{name}", "a" * 5000, "..", "*/*", "[", "C:"]
)
_VALUES = st.recursive(
    (_TEXTS | st.integers() | st.booleans()).map(lambda value: json.dumps(value, ensure_ascii=False))
    | st.floats().map(repr)
    | st.dates().map(str),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]") | inner.map("{{a = {}}}".format)
    ),
    max_leaves=4,
)


@settings(max_examples=300)
@given(st.sampled_from(list(MAP_TOOLS)), st.data())
def test_any_value_for_any_key_gets_a_message(folder, tool, data):
    keys = st.sampled_from(["tool", "inputs", "each", "output"]) | st.sampled_from(
        list(MAP_TOOLS[tool].options.declarations())
    )
    inputs = json.dumps(["scans/rock.png"] * len(MAP_TOOLS[tool].paths))
    table = {"tool": f'"{tool}"', "inputs": inputs, "output": '"out"', data.draw(keys): data.draw(_VALUES)}
    assert_opens_or_explains(folder, "[[job]]\n" + "".join(f"{key} = {value}\n" for key, value in table.items()))
