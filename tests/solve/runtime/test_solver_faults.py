"""A solver that misbehaves costs one answer, and never gives a wrong one."""

import os
import signal
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path

import pytest

from pytest_reqsanity import Trace, UndecidedError
from pytest_reqsanity.solve.builtin import remote
from pytest_reqsanity.solve.native.sat import SatSolver
from pytest_reqsanity.solve.native.smt import SmtSolver
from pytest_reqsanity.solve.runtime import child
from pytest_reqsanity.solve.runtime.child import Child
from pytest_reqsanity.solve.runtime.clock import Clock
from tests.support.specs import analysis_of

pytestmark = pytest.mark.slow

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, or needs a memory limit")


def hang(*question):
    time.sleep(3600)


def crash(*question):
    os.abort()


def exhaust_memory(*question):
    return len(bytearray(child.MEMORY_LIMIT + 1))


def have_a_bug(*question):
    raise KeyError("oops")


def pigeonhole(holes):
    """Unsatisfiable, and far beyond any time limit here."""
    pigeons = range(holes + 1)
    placed = [" | ".join(f"p{pigeon}h{hole}" for hole in range(holes)) for pigeon in pigeons]
    apart = [f"!p{a}h{hole} | !p{b}h{hole}" for hole in range(holes) for a, b in combinations(pigeons, 2)]
    return " & ".join(f"({clause})" for clause in placed + apart)


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (hang, "the time ran out"),
        (crash, "the solver crashed"),
        pytest.param(exhaust_memory, "out of memory", marks=linux_only),
        (have_a_bug, "KeyError"),
    ],
)
def test_a_fault_makes_one_item_undecided_and_the_next_is_right(fault, reason, monkeypatch):
    with analysis_of("G(a -> b)", "G(a & c -> b)", timeout=2 if fault is hang else 60) as analysis:
        with monkeypatch.context() as patch:
            patch.setattr(remote, "decide", fault)
            result = analysis.redundancy("R2")
        assert (result.outcome, result.findings) == ("undecided", ())
        assert reason in result.reason
        assert analysis.redundancy("R2").outcome == "failed"


def test_a_hard_problem_is_undecided_and_later_items_do_not_wait_for_it_again():
    with analysis_of(f"a & {pigeonhole(24)}", "G(a -> b)", timeout=0.5) as analysis:
        assert analysis.consistency().outcome == analysis.redundancy("R2").outcome == "undecided"
        calls = analysis.stats.solver_calls
        assert analysis.vacuity("R2").outcome == "undecided"
        assert analysis.stats.solver_calls == calls


@pytest.mark.parametrize("solver_type", [SatSolver, SmtSolver])
def test_each_clause_solver_stops_by_itself(solver_type):
    solver = solver_type()
    rows = [solver.fresh_row(20) for _ in range(21)]
    for row in rows:
        solver.add(row)
    for column in zip(*rows, strict=True):
        for one, other in combinations(column, 2):
            solver.add([-one, -other])
    with pytest.raises(UndecidedError, match="time ran out"):
        solver.solve([], Clock(0.2))


class Liar:
    name = "liar"

    def solve(self, formulas, seconds):
        return Trace({})


def test_a_back_ends_trace_is_checked():
    with analysis_of("F a", backend=Liar()) as analysis:
        result = analysis.consistency()
    assert result.outcome == "undecided"
    assert "evaluator rejected" in result.reason


def test_progress_is_reported_during_one_long_call():
    reports, process = [], Child()
    with pytest.raises(UndecidedError):
        process.call(Clock(1.5, lambda status, seconds: reports.append(seconds)), hang)
    assert reports[0] >= 1


def solver_processes(parent):
    lists = Path(f"/proc/{parent}/task").glob("*/children")
    return [int(pid) for children in lists for pid in children.read_text().split()]


@linux_only
def test_ctrl_c_stops_the_run_and_leaves_no_child(tmp_path):
    (tmp_path / "hard.req.yaml").write_text(f"requirements:\n- id: R1\n  ltl: '{pigeonhole(24)}'\n")
    command = [sys.executable, "-m", "pytest", "--reqsanity-timeout=3600"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            while not (children := solver_processes(run.pid)):
                assert run.poll() is None
                time.sleep(0.05)
            time.sleep(0.5)
            run.send_signal(signal.SIGINT)
            assert run.wait(60) == pytest.ExitCode.INTERRUPTED
        finally:
            run.kill()
    assert not any(Path(f"/proc/{pid}").exists() for pid in children)
