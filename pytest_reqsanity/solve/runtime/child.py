"""Native solvers run in a child process, so that a hang, a crash or a lack of memory costs one answer.

Calls and results cross two private pipes as pickles. Nothing pickled is ever stored.
"""

from __future__ import annotations

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, TypeVar, cast

from .clock import Clock
from .errors import OutOfTimeError, UndecidedError

Returned = TypeVar("Returned")

MEMORY_LIMIT = 4 << 30
#: A solver that looks at its clock gets this long to return by itself, and so keeps its state.
_GRACE_SECONDS = 0.5
_WATCH_SECONDS = 0.1
#: The watcher may be in a caller's `progress`, which need not return.
_LONGEST_JOIN_SECONDS = 5.0
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(int(sys.argv[1]))"
#: Comes before the first reply, and after whatever a `sitecustomize` has printed.
_READY = b"\0reqsanity is ready\0\n"
#: These would turn a library's warning into a crash, or leave the child at a prompt.
_UNWANTED_VARIABLES = ("PYTHONWARNINGS", "PYTHONDEVMODE", "PYTHONINSPECT")


class Child:
    """A process that takes one call at a time. It starts on first use, and again after it was lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._clock: Clock | None = None
        self._stopped = threading.Event()
        self._watcher = threading.Thread()
        self._is_ready = False
        #: Our end of a pipe that carries nothing. The child ends when it closes.
        self._lifeline: int | None = None
        #: Set by a caller to note whose state the process holds. It is forgotten with the process.
        self.owner: object = None

    def call(self, clock: Clock, function: Callable[..., Returned], *arguments: object) -> Returned:
        """Run a module's function in the child, and return its result.

        Any failure there is an UndecidedError here. The child is killed if it overruns the clock.
        """
        clock.check()
        process = self._process or self._start()
        assert process.stdin is not None
        assert process.stdout is not None
        request = pickle.dumps((clock.remaining, function, arguments), pickle.HIGHEST_PROTOCOL)
        self._clock = clock
        try:
            while not self._is_ready:
                if not (line := process.stdout.readline()):
                    raise EOFError
                self._is_ready = line.endswith(_READY)
            process.stdin.write(request)
            process.stdin.flush()
            value, failure, damaged = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.stop()
            clock.check()
            raise UndecidedError(f"the solver crashed (exit status {process.returncode})") from None
        except BaseException:
            self.stop()
            raise
        finally:
            self._clock = None
        if damaged:
            self.stop()
        if failure is not None:
            raise failure
        return cast(Returned, value)

    def stop(self) -> None:
        """Kill the process, if there is one, and close its pipes."""
        lifeline, self._lifeline = self._lifeline, None
        if lifeline is not None:
            os.close(lifeline)
        process, self._process, self.owner = self._process, None, None
        if process is not None:
            atexit.unregister(self.stop)
            self._stopped.set()
            process.kill()
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    cast(IO[bytes], pipe).close()
            # A thread that is still there when Python ends keeps the host's objects from being finalised.
            with suppress(RuntimeError):  # It has not started, or is the one that calls.
                self._watcher.join(_LONGEST_JOIN_SECONDS)

    def _start(self) -> subprocess.Popen[bytes]:
        """Start the process, and the thread that watches its clock."""
        environment = {name: value for name, value in os.environ.items() if name not in _UNWANTED_VARIABLES}
        # OxiDD would reserve a gigabyte of stack for each manager.
        environment["OXIDD_STACK_SIZE"] = str(64 << 20)
        other_end = -1
        try:
            if sys.platform == "linux":
                other_end, self._lifeline = os.pipe()
            process = self._process = subprocess.Popen(
                [sys.executable, "-W", "ignore", "-c", _START, str(other_end), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=environment,
                pass_fds=[other_end] if other_end >= 0 else [],
                start_new_session=other_end >= 0,
            )
        except OSError as error:
            self.stop()
            raise UndecidedError(f"the solver's process could not start ({error})") from None
        finally:
            if other_end >= 0:
                os.close(other_end)
        self._is_ready = False
        atexit.register(self.stop)
        self._stopped = threading.Event()
        self._watcher = threading.Thread(target=self._watch, args=(process, self._stopped), daemon=True)
        self._watcher.start()
        return process

    def _watch(self, process: subprocess.Popen[bytes], stopped: threading.Event) -> None:
        """Report each call's progress, and kill the process if one overruns its clock, until `stopped`."""
        while not stopped.wait(_WATCH_SECONDS):
            clock = self._clock
            if clock is not None:
                if clock.remaining < -_GRACE_SECONDS:
                    process.kill()
                clock.report()


_idle: list[Child] = []


def borrow_child() -> Child:
    """Return a child that nobody else uses. Many small specifications thus share one start-up."""
    try:
        return _idle.pop()
    except IndexError:
        return Child()


def give_back(child: Child) -> None:
    """Keep a borrowed child for the next borrower, or stop it if one is waiting already."""
    child.owner = None
    if _idle:
        child.stop()
    else:
        _idle.append(child)


@contextmanager
def borrowed_child() -> Iterator[Child]:
    """Lend a child for the length of the block."""
    child = borrow_child()
    try:
        yield child
    finally:
        give_back(child)


def serve(lifeline: int) -> None:
    """Answer the parent's calls, as the child's main loop, until the parent closes the pipe or dies."""
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a native library that prints must not garble the replies
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _limit_memory()
    _end_with_parent(lifeline)
    replies.write(_READY)
    replies.flush()
    # Invariant: each request so far has had exactly one reply, and the timer runs only during a call.
    while True:
        try:
            seconds, function, arguments = pickle.load(requests)
        except EOFError:
            return
        _die_after(seconds + 4 * _GRACE_SECONDS)
        reply = _attempt(function, arguments)
        _die_after(0)
        replies.write(pickle.dumps(reply, pickle.HIGHEST_PROTOCOL))
        replies.flush()


def _attempt(
    function: Callable[..., Any], arguments: tuple[Any, ...]
) -> tuple[Any, UndecidedError | None, bool]:
    """Return the call's value, its failure, and whether the process's state can no longer be trusted."""
    try:
        return function(*arguments), None, False
    except UndecidedError as error:
        return None, error, not isinstance(error, OutOfTimeError)
    except MemoryError:
        return None, UndecidedError("the solver ran out of memory"), True
    except Exception as error:
        return None, UndecidedError(f"the solver failed ({type(error).__name__}: {error})"), True


def _end_with_parent(lifeline: int) -> None:
    """Have the system end this process's group when the lifeline closes, even inside a native solver."""
    if sys.platform == "linux":
        import fcntl

        # A pipe that is closed raises SIGIO, which ends a process on Linux. The group has its forks too.
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _die_after(seconds: float) -> None:
    """Have the system end this process after so many seconds. Zero cancels.

    That ends a stuck call even if the parent was killed and cannot.
    """
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT, MEMORY_LIMIT))
