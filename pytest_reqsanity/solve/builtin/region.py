"""The neighbourhood in which one question is searched.

Free variables may leave the base trace; the other variables of the formulas in play are pinned to it. The
region grows only where the solver or the evaluator shows a need, so a question costs what its neighbourhood
costs, whatever the size of the specification. It is a cone of influence that is widened on demand.

Every part is a conjunct of the goal or of a formula in the subset, and the region never shrinks. It may be
too small to hold a witness, or to catch a false one, and neither is unsound: the evaluator judges each
trace on the whole subset, and the prover is told of no pins.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import islice

from pytest_reqsanity.logic.normal.formula import Formula, conjuncts
from pytest_reqsanity.logic.variables import Variable
from pytest_reqsanity.solve.pool import Pool
from pytest_reqsanity.solve.subsets import members, subset_of
from pytest_reqsanity.solve.verdicts import Witness

#: After this many steps of careful widening the region doubles each time, for long chains of rules.
_CAREFUL_WIDENINGS = 8

#: How many of the formulas that a changed hub breaks are taken in at first.
_SAMPLE = 8

_parts_of = cache(conjuncts)


class Region:
    """The conjuncts and the variables in play for one question.

    Each variable of a part is either `free` or `pinned`. Parts and free variables are only ever added.
    Dictionaries serve as ordered sets, so that the search does not depend on the hash seed.
    """

    def __init__(self, pool: Pool, subset: int, goal: Formula, mending: Witness | None = None) -> None:
        """Start from the goal, and from the subset's formulas that the base trace breaks.

        With `mending`, that trace is the only base trace, and its hubs stay as they are.
        """
        self.pool, self.subset, self.goal, self.mending = pool, subset, goal, mending
        #: The further base traces that break more of the subset than the first does.
        kept = subset & ~pool.base.violated
        self.unfit_bases = [] if mending else [base.trace for base in pool.bases if base.violated & kept]
        self._widenings = 0
        self._has_sampled = False
        self._taken: set[int] = set()
        #: The conjuncts in play, each with the number of a formula that has it, or None for the goal.
        self.parts: dict[Formula, int | None] = dict.fromkeys(conjuncts(goal))
        self.free: dict[Variable, None] = {}
        #: Those that were dear when they were freed.
        self.freed_hubs: set[Variable] = set()
        self.recurrent = goal.outline.recurrent
        self.size = len(goal.outline.nodes)
        # A change to a hub touches many formulas, so it stays pinned until the solver needs it.
        self.pinned: dict[Variable, None] = {each: None for each in goal.variables if each in pool.hubs}
        self._release([each for each in goal.variables if each not in self.pinned])
        if broken := subset & (mending or pool.base).violated:
            self._take_and_release(broken, with_hubs=not mending)

    def take(self, indices: Iterable[int]) -> bool:
        """Bring those of these formulas into play that are in the subset, and return whether any was new.

        Their variables that are not free yet are pinned.
        """
        before = len(self._taken)
        for index in indices:
            if index not in self._taken and self.subset >> index & 1:
                self._taken.add(index)
                formula = self.pool.formulas[index]
                for part in _parts_of(formula):
                    self.parts.setdefault(part, index)
                outline = formula.outline
                self.recurrent = self.recurrent or outline.recurrent
                self.size += len(outline.nodes)
                for variable in outline.variables:
                    if variable not in self.free:
                        self.pinned[variable] = None
        return len(self._taken) > before

    def take_broken(self, broken: int) -> bool:
        """Bring formulas that a trace broke into play, and return whether any was new.

        If there are many, a hub has changed. A few of them mostly steer it to a signal that suits all the
        rest as they are. Only if that fails are all set free to follow it.
        """
        if broken.bit_count() <= _SAMPLE:
            return self.take(members(broken))
        if self._has_sampled:
            return self._take_and_release(broken, with_hubs=False)
        self._has_sampled = True
        return self.take(islice(members(broken), _SAMPLE))

    def widen(self, variables: Iterable[Variable]) -> None:
        """Free these variables. After several calls, also free enough others to double the free ones."""
        self._widenings += 1
        target = 2 * len(self.free) if self._widenings > _CAREFUL_WIDENINGS else 0
        self._release(variables)
        while len(self.free) < target and (others := self.without_hubs(self.pinned)):
            self._release(others)

    def is_dear(self, variable: Variable) -> bool:
        """Return whether the variable is a hub, with far more formulas than are in play already.

        In mending, every hub is dear.
        """
        is_hub = variable in self.pool.hubs
        return is_hub and (
            self.mending is not None or len(self.pool.mentions[variable]) > 3 * len(self._taken)
        )

    def without_hubs(self, variables: Iterable[Variable]) -> list[Variable]:
        return [variable for variable in variables if variable not in self.pool.hubs]

    def owners(self, parts: Iterable[Formula]) -> int:
        """Return a subset whose formulas, with the goal, have all these conjuncts."""
        return subset_of(index for part in parts if (index := self.parts[part]) is not None)

    def _take_and_release(self, broken: int, with_hubs: bool) -> bool:
        """Bring the broken formulas into play and free their variables.

        Return whether any formula was new.
        """
        has_grown = self.take(members(broken))
        variables = [each for index in members(broken) for each in self.pool.formulas[index].variables]
        self._release(variables if with_hubs else self.without_hubs(variables))
        return has_grown

    def _release(self, variables: Iterable[Variable]) -> None:
        """Free the variables, and bring the formulas that mention them into play."""
        fresh = [variable for variable in variables if variable not in self.free]
        for variable in fresh:
            self.free[variable] = None
            self.pinned.pop(variable, None)
        dear = set(filter(self.is_dear, self.pool.hubs.intersection(fresh)))
        self.freed_hubs |= dear
        for variable in fresh:
            if variable not in dear:
                self.take(self.pool.mentions.get(variable, ()))
        if dear:  # Of their other formulas, only those come in that a trace breaks.
            self.take(members(self.pool.on_hubs_alone & self.pool.mentioning(dear)))
