import os
import subprocess
import sys
from itertools import product

import pytest
from build_extension import PLATFORMS, PYTHONS, obstacle
from project import ROOT


def test_only_two_builds_have_no_zip():
    lacking = {build for build in product(PLATFORMS, PYTHONS) if obstacle(*build)}
    assert lacking == {("windows-arm64", "3.11"), ("macos-x64", "3.13")}


@pytest.mark.parametrize(
    ("system", "python", "other"), [("windows-arm64", "3.11", "3.13"), ("macos-x64", "3.13", "3.11")]
)
def test_a_zip_that_cannot_be_built_names_the_one_that_can(system, python, other):
    command = [sys.executable, ROOT / "scripts/build_extension.py", "--platform", system, "--python", python]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr.endswith(f"--python {other}\n")) == (2, True)


def test_a_path_outside_the_outputs_code_page_is_printed():
    command = [sys.executable, "-c", r"import project; project.say('Wrote \u77f3')"]
    said = subprocess.check_output(command, cwd=ROOT / "scripts", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert said.strip() == rb"Wrote \u77f3"
