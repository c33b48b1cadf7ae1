"""The small questions that explaining asks: about a few formulas, and never about the whole file."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import asdict

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.examples import step_table_of
from pytest_reqsanity.checks.results import StepTable, table_from_plain
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Formula, all_of, negate
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError

#: There are many other things to try, so one hard question must not take their time.
_SECONDS = 2.0
#: A file's sets overlap, so the behaviour that answered one question often answers another.
_BEHAVIOURS_KEPT = 32


class Questions:
    """Satisfiability questions, each asked once. A method raises UndecidedError if it has no answer soon.

    The words rest on the yes or no alone, so they do not vary with the behaviours that a solver finds.
    """

    def __init__(self, context: Context) -> None:
        self.context = context
        #: That of the item in hand.
        self.clock = Clock(0)
        self._answers: dict[Formula, bool | UndecidedError] = {TRUE: True, FALSE: False}
        self._behaviours: deque[Trace] = deque(maxlen=_BEHAVIOURS_KEPT)

    def attempt(self) -> Clock:
        """Return the clock for one question."""
        return self.clock.slice(_SECONDS)

    def are_possible(self, formulas: Iterable[Formula]) -> bool:
        """Return whether some behaviour meets all the formulas."""
        formula = all_of(formulas)
        if formula not in self._answers:
            try:
                self._answers[formula] = self._decide(formula)
            except UndecidedError as error:
                self.clock.check()
                self._answers[formula] = error
        if isinstance(answer := self._answers[formula], UndecidedError):
            raise answer.with_traceback(None)
        return answer

    def implies(self, stronger: Formula, weaker: Formula) -> bool:
        return not self.are_possible([stronger, negate(weaker)])

    def illustrate(self, formula: Formula, also: Formula) -> StepTable | None:
        """Return a table of a behaviour of the formula, with the variables of `also` too; or None if it has
        none.
        """
        context, variables = self.context, list(dict.fromkeys(formula.variables + also.variables))
        key = keys.illustration(context.options.engine_name, formula, variables)
        if record := context.recall(key):
            return table_from_plain(record)
        trace = context.oracle.find_behaviour(formula, self.attempt())
        if table := trace and step_table_of(trace, variables, folded=True):
            context.cache.add_data(key, asdict(table))
        return table or None

    def _decide(self, formula: Formula) -> bool:
        context = self.context
        key = keys.is_possible(context.options.engine_name, formula)
        if (answer := context.recall(key)) is None:
            answer = self._has_behaviour(formula)
            context.cache.add_data(key, answer)
        return bool(answer)

    def _has_behaviour(self, formula: Formula) -> bool:
        if any(confirms(formula, each) for each in self._behaviours):
            return True
        if trace := self.context.oracle.find_behaviour(formula, self.attempt()):
            self._behaviours.appendleft(trace)
        return trace is not None
