from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rydkit._engine import OnProgress

_WIDTH = 30
_QUIET_SECONDS = 2


@contextmanager
def reporting(on_progress: OnProgress | None, bar: bool | None = None) -> Iterator[OnProgress]:
    """Gives a callback that passes on a rising fraction, and draws a bar on stderr.

    With `bar` None, a long job gets one in a terminal or a notebook, unless `on_progress` is given.
    """
    first_drawn = time.monotonic()
    if bar is None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        bar = is_watched and on_progress is None
        first_drawn += _QUIET_SECONDS
    done, line = -1.0, ""

    def report(fraction: float) -> None:
        nonlocal done, line
        if on_progress and fraction > done:
            on_progress(float(fraction))
        done = max(done, fraction)
        now = f"\rrydkit [{'#' * int(done * _WIDTH):<{_WIDTH}}] {int(100 * done):3}%"
        if bar and now != line and time.monotonic() >= first_drawn:
            line = now
            print(line, end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if line:
            print(file=sys.stderr)
