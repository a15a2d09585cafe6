import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

TESTS = Path(__file__).parent


@pytest.fixture
def start_script():
    """Starts another interpreter, which can import the package and the tests' sequences."""
    started = []

    def start(code, **env):
        path = os.pathsep.join([str(TESTS), str(TESTS.parent / "src")])
        script = subprocess.Popen(
            [sys.executable, "-c", textwrap.dedent(code)],
            env={**os.environ, "PYTHONPATH": path, **env},
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(script)
        return script

    yield start
    for script in started:
        script.kill()
        script.wait()
        script.stdout.close()
