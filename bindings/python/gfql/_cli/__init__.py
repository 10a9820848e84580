"""The command `gfql`. Nothing heavy is imported until the arguments have been read."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from .._errors import GFQLError
from . import _arguments, _console
from ._console import Exit, Failure

_STATUS_OF_REASON = {
    **dict.fromkeys(("timeout", "memory-limit", "limit-exceeded", "column-overflow"), Exit.LIMIT),
    **dict.fromkeys(("internal", "library-not-loaded"), Exit.INTERNAL),
    **dict.fromkeys(("invalid-argument", "device-unavailable"), Exit.USAGE),
    "invalid-arrow": Exit.INPUT,
    "cancelled": Exit.INTERRUPTED,
}


class _WithoutPandas:
    """pyarrow imports pandas whenever it can, which takes longer than most queries."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("the command does not use pandas", name=name)


def main() -> NoReturn:
    sys.meta_path.insert(0, _WithoutPandas())
    status = run(sys.argv[1:])
    if status in (Exit.CLOSED_PIPE, Exit.OUTPUT):  # or Python would try to flush again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)


def run(argv: Sequence[str]) -> int:
    """Carries out a command line, and returns its exit status."""
    try:
        options = _arguments.parse(argv)
        from . import _commands

        with warnings.catch_warnings(), _console.progress:
            warnings.simplefilter("default")
            warnings.showwarning = lambda message, *_, **__: _console.warn(str(message))
            getattr(_commands, options.command)(options)
    except Failure as failure:
        return _fail(failure.status, str(failure))
    except GFQLError as error:
        return _fail(_STATUS_OF_REASON.get(error.reason, Exit.QUERY), str(error))
    except MemoryError:
        return _fail(Exit.LIMIT, "out of memory")
    except BrokenPipeError:
        return Exit.CLOSED_PIPE
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    return Exit.OK


def _fail(status: Exit, message: str) -> int:
    _console.say(f"gfql: {message}")
    return status
