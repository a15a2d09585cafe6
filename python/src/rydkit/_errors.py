from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any


class RydkitError(Exception):
    """Whatever rydkit refuses.

    Attributes:
        code: What went wrong, such as "invalid-argument" or "out-of-memory". It never changes its meaning.
        data: The culprit, the value and the limit that the message names.
    """

    def __init__(
        self, message: str, code: str = "invalid-argument", data: dict[str, Any] | None = None
    ) -> None:
        super().__init__(message)
        self.code = code
        self.data = data or {}


class RydkitWarning(UserWarning):
    """Something that may make an answer differ from what was meant."""


def warn(messages: Iterable[str]) -> None:
    """Raises each message once, at the caller's line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in dict.fromkeys(messages):
        warnings.warn(message, RydkitWarning, stacklevel=level)
