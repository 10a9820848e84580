"""Standard error: failures, warnings and progress."""

from __future__ import annotations

import enum
import sys
import threading

from .._display import printable

_SECONDS_BEFORE_PROGRESS = 0.5


class Exit(enum.IntEnum):
    OK = 0
    QUERY = 1
    USAGE = 2
    INPUT = 3
    OUTPUT = 4
    LIMIT = 5
    INTERNAL = 6
    INTERRUPTED = 130
    CLOSED_PIPE = 141


class Failure(Exception):
    """A cause, then a line that says how to mend it."""

    def __init__(self, cause: str, remedy: str = "", status: Exit = Exit.INPUT) -> None:
        super().__init__(f"{cause}\n{remedy}" if remedy else cause)
        self.cause, self.remedy, self.status = cause, remedy, status


class _Progress:
    """Shows the stage and the time so far, on a terminal, once the work has proved long."""

    def __init__(self) -> None:
        self._stage = ""
        self._done = threading.Event()
        self._thread: threading.Thread | None = None

    def __enter__(self) -> None:
        self._done.clear()

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stage(self, description: str) -> None:
        self._stage = printable(description)
        if self._thread is None and not self._done.is_set() and sys.stderr.isatty():
            self._thread = threading.Thread(target=self._show, daemon=True)
            self._thread.start()

    def stop(self) -> None:
        self._done.set()
        if self._thread is not None:
            self._thread.join()
            self._thread = None

    def _show(self) -> None:
        if self._done.wait(_SECONDS_BEFORE_PROGRESS):
            return
        try:
            from rich import console, progress
        except ImportError:  # installed without the extra
            return
        columns = progress.SpinnerColumn(), progress.TextColumn("{task.description}", markup=False)
        terminal = console.Console(stderr=True)
        with progress.Progress(
            *columns, progress.TimeElapsedColumn(), console=terminal, transient=True, redirect_stdout=False
        ) as display:
            task = display.add_task(self._stage, total=None)
            while not self._done.wait(0.1):
                display.update(task, description=self._stage)


progress = _Progress()


def say(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def warn(message: str) -> None:
    say(f"gfql: warning: {message}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
