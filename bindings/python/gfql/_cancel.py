"""Stopping a running call, from another thread or with Ctrl-C.

Python runs signal handlers only between bytecodes, so not during a call into the library. But it writes each
signal's number to its wakeup descriptor at once. For the length of a call on the main thread that descriptor is
our pipe, and a sleeping thread cancels the call when it reads SIGINT there. No handler is installed or replaced.
"""

from __future__ import annotations

import _thread
import contextlib
import functools
import os
from signal import SIGINT, set_wakeup_fd
from types import BuiltinFunctionType
from typing import Any

from ._errors import wrong_type
from ._native import CANCELLED, CancelHandle, Error, Function, call, library


class CancelToken:
    """Pass it as `cancel=`; `cancel()`, from any thread, then stops every running and later call that has it."""

    __slots__ = ("_cancelled", "_handle")

    def __init__(self) -> None:
        self._cancelled = False
        self._handle = CancelHandle()
        call(library().gfql_cancel_new, self._handle)

    def cancel(self) -> None:
        self._cancelled = True
        library().gfql_cancel_trigger(self._handle)

    @property
    def cancelled(self) -> bool:
        return self._cancelled


class _Watcher:
    def __init__(self) -> None:
        self.token = CancelToken()  # for calls that bring none
        self.running: CancelToken | None = None
        self.displaced = -1  # the wakeup descriptor that ours stands in for, such as asyncio's
        self._signals, self.descriptor = os.pipe()
        os.set_blocking(self.descriptor, False)
        # gevent and eventlet would start a coroutine, whose read would block the whole process.
        if isinstance(_thread.start_new_thread, BuiltinFunctionType):
            _thread.start_new_thread(self._watch, ())

    def _watch(self) -> None:
        while signals := os.read(self._signals, 64):
            token = self.running
            if token is not None and SIGINT in signals:
                token.cancel()
            if self.displaced not in (-1, self.descriptor):
                with contextlib.suppress(OSError):
                    os.write(self.displaced, signals)


_watcher = functools.cache(_Watcher)


def call_cancellable(
    function: Function,
    inputs: tuple[Any, ...],
    cancel: CancelToken | None,
    outputs: tuple[Any, ...],
    repeatable: bool = True,
) -> None:
    """Calls a function that takes a token between its inputs and its outputs, so that Ctrl-C stops it too.

    If the program's handler for SIGINT raises nothing, a repeatable call starts again, as a system call would.
    """
    if cancel is not None and not isinstance(cancel, CancelToken):
        raise wrong_type("cancel", cancel, "Pass a gfql.CancelToken")
    watcher, error = _watcher(), Error()
    while True:
        try:
            displaced = set_wakeup_fd(watcher.descriptor)
        except ValueError:  # not the main thread, so no signal is raised here
            break
        outer = watcher.running
        try:
            if watcher.token._cancelled:
                watcher.token = CancelToken()
            token = cancel or watcher.token
            watcher.running = token
            if outer is None:
                watcher.displaced = displaced
            status = function(*inputs, token._handle, *outputs, error)
        finally:
            watcher.running = outer
            set_wakeup_fd(displaced)
        if not status:
            return
        if status != CANCELLED or cancel is not None or not repeatable or not token._cancelled:
            # Held in a local, the exception would form a cycle with this frame, and keep the graph alive.
            raise error.take()
        error.take()
    call(function, *inputs, cancel and cancel._handle, *outputs)
