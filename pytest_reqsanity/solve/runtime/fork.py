"""One call in a fork of this process, for a library that cannot be interrupted. Only for the child."""

from __future__ import annotations

import os
import pickle
import signal
from collections.abc import Callable
from typing import NoReturn, TypeVar

from .clock import Clock
from .errors import UndecidedError

Returned = TypeVar("Returned")


def can_fork() -> bool:
    return hasattr(os, "fork")


def in_a_fork(library: str, function: Callable[[], Returned], clock: Clock) -> Returned:
    """Call the function in a fork that ends with the clock, and return its result.

    Any failure there is an UndecidedError here, which names the library.
    """
    clock.check()
    reader, writer = os.pipe()
    process = os.fork()
    if process == 0:
        os.close(reader)
        _answer(writer, library, function, clock)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        reply = pipe.read()
    if os.waitpid(process, 0)[1]:
        clock.check()
        raise UndecidedError(f"{library} crashed, most likely for lack of memory")
    result: Returned | UndecidedError = pickle.loads(reply)
    if isinstance(result, UndecidedError):
        raise result
    return result


def _answer(writer: int, library: str, function: Callable[[], object], clock: Clock) -> NoReturn:
    """Write the function's result or failure to the pipe, and exit. It runs in the fork."""
    status = 1
    try:
        # The fork ends itself in time, whatever has become of the process that started it.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, min(max(clock.remaining, 0) + 0.01, 1e8))
        try:
            result = function()
        except UndecidedError as error:
            result = error
        except MemoryError:
            result = UndecidedError(f"{library} ran out of memory")
        except RuntimeError as error:
            result = UndecidedError(f"{library} failed ({str(error).partition(chr(10))[0].rstrip('. ')})")
        with os.fdopen(writer, "wb") as pipe:
            pickle.dump(result, pipe)
        status = 0
    finally:
        os._exit(status)
