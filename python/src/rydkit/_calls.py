"""What the thin functions share."""

from __future__ import annotations

import re
from typing import Any

from rydkit._engine import OnProgress, engine, without_none
from rydkit._errors import warn
from rydkit._progress import reporting


def call(operation: str, on_progress: OnProgress | None, /, **request: Any) -> dict[str, Any]:
    """Performs an operation, shows its progress and raises its warnings."""
    with reporting(on_progress) as report:
        reply = engine.call(operation, report, **request)
    warn(reply.get("warnings", []))
    return reply


def in_camel_case(options: dict[str, Any]) -> dict[str, Any]:
    """Keyword arguments as the engine's options, which it checks."""
    return {
        re.sub("_(.)", lambda part: part[1].upper(), name): value
        for name, value in without_none(options).items()
    }
