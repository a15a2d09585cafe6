"""pandas reads the command's CSV with no options."""

import io
import subprocess
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]


def rydkit(*args):
    command = ["node", "--import", "tsx", "src/cli/main.ts", *args]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_a_run_and_its_figures(tmp_path):
    table, document = tmp_path / "run.csv", tmp_path / "run.json"
    document.write_text(rydkit("run", "examples/program.yaml", "--observe", "energy", "--json", "-o", table))
    run = pd.read_csv(table)
    shots = run[run.observable == "bitstrings"]
    assert run.value.dtype == float and shots.value.sum() == 1000

    # Its standard deviation and covariance divide by one shot fewer too.
    bits = pd.DataFrame([list(ket.strip("|>")) for ket in shots.bitstring.repeat(shots.value)]).astype(int)
    figures = pd.read_csv(io.StringIO(rydkit("analyze", document, "--csv"))).set_index("figure")
    assert list(figures.value["occupation"]) == pytest.approx(list(bits.mean()))
    assert list(figures.value["correlation"]) == pytest.approx(list(bits.cov().to_numpy().ravel()))
    assert figures.error["density"] == pytest.approx(bits.mean(axis=1).sem(), rel=0.03)
