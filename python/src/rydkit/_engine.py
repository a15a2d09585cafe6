"""The one Node process that serves this interpreter, a request at a time."""

from __future__ import annotations

import atexit
import os
import subprocess
import tempfile
import threading
from collections.abc import Callable
from io import FileIO
from pathlib import Path
from typing import Any, cast

from rydkit._errors import RydkitError, warn
from rydkit._frames import GREETING, encode_frame, read_bytes, read_frame, write_frame
from rydkit._node import find_node

BUNDLE = Path(__file__).parent / "dist" / "engine.mjs"

OnProgress = Callable[[float], object]


class _Died(Exception):
    """The process ended without an answer."""


class _Process:
    def __init__(self) -> None:
        command = [find_node(), str(BUNDLE)]
        self._log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        # Without buffers, a fork can close its copies of the pipes and send nothing twice.
        self.child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log, bufsize=0
        )
        self._input, self._output = cast(FileIO, self.child.stdin), cast(FileIO, self.child.stdout)
        self._has_greeted = False

    def exchange(self, frame: list[memoryview], on_progress: OnProgress | None) -> dict[str, Any]:
        reply = self._next_reply(frame)
        while "value" not in reply and "failure" not in reply:
            if "warning" in reply:
                warn([reply["warning"]])
            elif on_progress:
                on_progress(reply["progress"])
            reply = self._next_reply([])
        return reply

    def _next_reply(self, frame: list[memoryview]) -> dict[str, Any]:
        try:
            if not self._has_greeted:
                self._check_greeting()
            write_frame(self._input, frame)
            return cast(dict[str, Any], read_frame(self._output))
        except (BrokenPipeError, EOFError):
            self.child.kill()
            status = self.child.wait()
            self._log.seek(0)
            log = self._log.read().decode(errors="replace").strip()[-2000:]
            cause = f"signal {-status}" if status < 0 else f"exit status {status}"
            raise _Died(f"({cause}). {log or 'It may have run out of memory.'}") from None

    def _check_greeting(self) -> None:
        greeting = read_bytes(self._output, len(GREETING)).tobytes()
        if greeting != GREETING:
            message = (
                f"The engine began with {greeting!r}, not {GREETING!r}. Check NODE_OPTIONS, or reinstall."
            )
            raise RydkitError(message, "unsupported")
        self._has_greeted = True

    def close_files(self) -> None:
        for file in (self._input, self._output, self._log):
            file.close()


class _Engine:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._is_busy = False
        self._process: _Process | None = None

    def call(
        self, operation: str, on_progress: OnProgress | None = None, /, **request: Any
    ) -> dict[str, Any]:
        """Performs one of src/server/stdio/operations.ts. Arguments that are None are left out."""
        frame = encode_frame({"operation": operation} | without_none(request))
        with self._lock:
            if self._is_busy:
                raise RydkitError("A progress callback cannot use the engine, which is still at work.")
            try:
                self._is_busy = True
                reply = self._exchange_with_retry(frame, on_progress)
            finally:
                self._is_busy = False
        if failure := reply.get("failure"):
            raise RydkitError(failure["message"], failure["code"], failure["data"])
        if on_progress:
            on_progress(1.0)
        return cast(dict[str, Any], reply["value"])

    def _exchange_with_retry(self, frame: list[memoryview], on_progress: OnProgress | None) -> dict[str, Any]:
        # A process may be killed from outside, but one that dies twice is dying of its job.
        for _ in range(2):
            try:
                if self._process and self._process.child.poll() is not None:
                    self.stop()
                self._process = self._process or _Process()
                return self._process.exchange(frame, on_progress)
            except BaseException as error:
                # Ctrl-C may come in the middle of a frame, so the process is of no more use either.
                self.stop()
                if not isinstance(error, _Died):
                    raise
                cause = error
        raise RydkitError(f"The engine's process died twice {cause}", "job-failed")

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.child.kill()
            process.child.wait()
            process.close_files()

    def stop_at_exit(self) -> None:
        # A daemon thread at work would start another process. The one it has ends when its stdin closes.
        if self._lock.acquire(blocking=False):
            self.stop()
            self._lock.release()

    def forget_after_fork(self) -> None:
        if self._process:
            self._process.close_files()
            # It is not this process's child, so there is nothing to wait for.
            self._process.child.returncode = 0
        self._lock, self._is_busy, self._process = threading.RLock(), False, None


def without_none(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


engine = _Engine()
atexit.register(engine.stop_at_exit)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=engine.forget_after_fork)
