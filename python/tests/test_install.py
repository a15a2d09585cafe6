"""Each way of installing gives a package that runs away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.M | re.S)


def call(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def install_and_run(source, folder, examples=EXAMPLES[:1]):
    site = folder / "site"
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-cache-dir", "--target", site, source)
    # Pip's copy of the repository is gone already. Nothing may lead back into ours.
    shutil.rmtree(folder / "clone", ignore_errors=True)
    script = "\n".join([*examples, "import rydkit; print(rydkit.__file__)"])
    output = call(sys.executable, "-c", script, cwd=folder, env={**os.environ, "PYTHONPATH": str(site)})
    assert output.startswith("1010101") and output.splitlines()[-1].startswith(str(site))


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A repository of the files as they are now, with nothing built and no C compiler."""
    monkeypatch.setenv("CC", "false")
    folder = tmp_path / "clone"
    names = call("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in names.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = [
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        call(*git, *command, cwd=folder)
    return folder


def test_a_clone(clone, tmp_path):
    install_and_run(clone / "python", tmp_path)


def test_a_git_url(clone, tmp_path):
    install_and_run(f"git+{clone.as_uri()}#subdirectory=python", tmp_path)


def test_a_wheel_runs_the_manuals_examples(tmp_path):
    # By way of a source distribution, which has no repository around it.
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT / "python")
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {"rydkit/dist/engine.mjs", "rydkit/dist/LICENSES.txt", "rydkit/py.typed"} <= set(names)
    kernels = [f"rydkit/dist/generated/{file.name}" for file in ROOT.glob("src/numerics/generated/*.node")]
    assert [name for name in names if name.endswith(".node")] == kernels
    assert wheel.name.endswith("-any.whl") == (not kernels)
    install_and_run(wheel, tmp_path, EXAMPLES)
