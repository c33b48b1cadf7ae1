"""The child process takes no more than it needs, and does not outlive its parent."""

import os
import select
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from pytest_reqsanity.solve.native.bdd import diagrams_for
from pytest_reqsanity.solve.runtime.child import MEMORY_LIMIT, Child
from pytest_reqsanity.solve.runtime.clock import Clock

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has these guards")

PARENT = """
import sys
from pytest_reqsanity.solve.runtime.child import Child
from pytest_reqsanity.solve.runtime.clock import Clock
from tests.solve.runtime.test_child import stay_busy
Child().call(Clock(300), stay_busy, sys.argv[1])
"""


def stay_busy(pipe):
    """In a fork too, and without ever letting go of the interpreter, as a native solver may."""
    with open(pipe, "w") as alive:
        if os.fork():
            print("busy", file=alive, flush=True)
        sum(range(10**11))


def reserved_by_every_manager():
    for seconds in (0.1, 0.9, 4, 60):
        with diagrams_for(Clock(seconds)):
            pass
    return int(Path("/proc/self/status").read_text().split("VmData:")[1].split()[0]) << 10


def test_the_child_ends_with_a_killed_parent(tmp_path):
    os.mkfifo(tmp_path / "alive")
    command = [sys.executable, "-c", PARENT, tmp_path / "alive"]
    with (
        subprocess.Popen(command, cwd=Path(__file__).parents[3]) as parent,
        open(tmp_path / "alive") as alive,
    ):
        assert alive.readline() == "busy\n"
        parent.kill()
        # The pipe ends once every process that holds it has.
        assert select.select([alive], [], [], 60)[0]
        assert alive.read() == ""


def test_diagrams_leave_most_of_the_memory_to_the_other_solvers():
    child = Child()
    try:
        assert child.call(Clock(60), reserved_by_every_manager) < MEMORY_LIMIT * 0.4
    finally:
        child.stop()


def test_no_thread_outlives_it(monkeypatch):
    """One that is there when Python ends keeps other plugins' files from being flushed."""
    watch, before, child = Child._watch, set(threading.enumerate()), Child()
    # As on a busy machine, the thread is slow to end.
    monkeypatch.setattr(Child, "_watch", lambda *arguments: watch(*arguments) or time.sleep(0.2))
    assert child.call(Clock(60), abs, -1) == 1
    assert set(threading.enumerate()) - before
    child.stop()
    assert not set(threading.enumerate()) - before
