"""The Python tutorial prints what it shows, and remakes its picture."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/tutorials/from-pulser.md").read_text()


def blocks(language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S))


def test_tutorial(tmp_path):
    # Without a salt and a date, Matplotlib writes other bytes each time.
    (tmp_path / "matplotlibrc").write_text("backend: svg\nsvg.hashsalt: rydkit\nsvg.fonttype: none\n")
    env = {**os.environ, "PYTHONPATH": str(ROOT / "python/src"), "SOURCE_DATE_EPOCH": "0"}
    command = [sys.executable, "-c", blocks("python")]
    assert subprocess.check_output(command, cwd=tmp_path, env=env, text=True) == blocks("text")
    shutil.copy(tmp_path / "from-pulser.svg", ROOT / "docs/images")
