"""Whether a tableau has a fair path, in as many rounds as its counters have bits.

The usual fixpoints take a round for each step that a counter counts. Here the relation "leads to" is composed
with itself, which doubles the length of the paths that it covers (Burch, Clarke, McMillan, Dill and Hwang,
"Symbolic Model Checking: 10^20 States and Beyond"). Its diagram can be huge, but between counters it is
only a few inequalities.

There is a fair path exactly if the start leads to a state that leads, for each condition, to a state that
meets it and from there back.
"""

from __future__ import annotations

from collections.abc import Sequence

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.solve.native.bdd import diagrams_for
from pytest_reqsanity.solve.runtime.clock import Clock

from .construction import Tableau
from .transitions import Transitions


def has_fair_path(formulas: Sequence[Formula], clock: Clock) -> bool:
    """False is a proof that the formulas cannot all hold."""
    with diagrams_for(clock) as diagrams:
        tableau = Tableau(formulas, diagrams, clock)
        now = tableau.state_variables
        then, middle = ([number + shift for number in now] for shift in (1, 2))
        ends_in_the_middle = diagrams.renaming(zip(then, middle, strict=True))
        starts_in_the_middle = diagrams.renaming(zip(now, middle, strict=True))
        turned_round = diagrams.renaming(zip(now + then, then + now, strict=True))

        leads_to, shorter = Transitions(tableau, clock).relation(), diagrams.false
        while leads_to != shorter:
            clock.check()
            diagrams.tidy()
            shorter = leads_to
            halves = shorter.substitute(ends_in_the_middle), shorter.substitute(starts_in_the_middle)
            leads_to |= diagrams.and_exists(*halves, diagrams.cube(middle))

        there_and_back = leads_to & leads_to.substitute(turned_round)
        fair = diagrams.and_exists(leads_to, tableau.initial, diagrams.cube(now))
        for condition in tableau.fairness or [diagrams.true]:
            fair &= diagrams.and_exists(there_and_back, condition, diagrams.cube(now))
        return fair.satisfiable()
