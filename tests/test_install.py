"""A wheel holds all that the main job needs."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest


def test_the_main_job_runs_from_a_wheel(tmp_path):
    builders = pytest.importorskip("hatchling.builders.wheel")
    (wheel,) = builders.WheelBuilder(str(Path(__file__).parents[1])).build(directory=str(tmp_path))
    target = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(target)
    code = (
        "import symbolic_eco.cli as c; c.main(['derive', 'induced-defence', '--json']); "
        "print(c.__file__)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(target)},
        text=True,
    )
    result, _, origin = output.strip().rpartition("\n")
    assert Path(origin).is_relative_to(target)
    assert json.loads(result)["complete"]
    assert (target / "symbolic_eco" / "py.typed").exists()
