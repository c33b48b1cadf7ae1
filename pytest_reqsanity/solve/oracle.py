"""Answers "can this subset hold together with this goal?" from evidence where it can.

A core answers for all its supersets, and a trace for every subset and goal that it satisfies. These are the
prunings of Barnat et al., "Analysing Sanity of Requirements for Avionics Systems", with the evidence kept.
So the order is: what this run knows of the goal, what the cache knows of it, traces that were found for
neighbouring goals, and only then a solver.

Every witness that is kept has been through the evaluator in this run, on the pool as it is now. A stored
core is used only if the subset has all its members, by digest. So stale evidence can cost time, and cannot
change an answer.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from pytest_reqsanity.cache import keys
from pytest_reqsanity.cache.records import (
    core_record,
    patch_record,
    read_core,
    read_trace,
    split_patch,
)
from pytest_reqsanity.cache.store import Cache
from pytest_reqsanity.logic.normal.formula import TRUE, Formula
from pytest_reqsanity.logic.traces.evaluate import confirms
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable

from .backend import Backend
from .base_traces import FirstBaseTrace, FurtherBaseTraces
from .builtin.engine import BuiltInEngine
from .engines import BackendEngine, Engine
from .pool import Pool
from .runtime.clock import Clock
from .runtime.stats import Stats
from .subsets import members
from .verdicts import Answer, Core, Witness

#: Recent traces kept for each variable that they change.
_NEIGHBOURS = 12


@dataclass(slots=True)
class _Knowledge:
    """What is known about one goal."""

    key: bytes
    #: Cache records that no question has needed yet, oldest first.
    unread: list[str]
    witnesses: list[Witness] = field(default_factory=list)
    #: Each member of a core is the subset of the pool that has that formula, since entries may be equal.
    cores: list[list[int]] = field(default_factory=list)


class Oracle:
    """Answers questions about subsets of one list of formulas, and keeps each answer as evidence.

    Every witness is a patch on one of the pool's base traces, so all are dropped when the first of those
    changes. Cores stay.
    """

    def __init__(
        self, formulas: Sequence[Formula], cache: Cache, stats: Stats, backend: Backend | None = None
    ) -> None:
        self.pool = Pool(formulas)
        self._cache, self._stats = cache, stats
        self._engine: Engine = BackendEngine(self.pool, backend) if backend else BuiltInEngine(self.pool)
        self._engine_name = backend.name if backend else ""
        self._goals: dict[Formula, _Knowledge] = {}
        self._replayed: dict[str, Witness] = {}
        self._recent: dict[Variable, deque[Witness]] = {}
        self.first_base = FirstBaseTrace(self.pool, cache, stats, self._engine_name, self._ask_for_base_trace)
        self.further_bases = FurtherBaseTraces(self.pool, cache, stats, self._engine)
        self._noted: list[Answer] | None = None

    def close(self) -> None:
        self._engine.close()

    def establish_base(self, wanted: int, needed: int, clock: Clock) -> None:
        """Find a base trace that satisfies `wanted`, or most of it. Later answers are patches on it.

        Only the parts within `needed` may use up the time.
        """
        self.first_base.establish(wanted, needed, clock)
        if self.further_bases.first is not self.pool.base:
            self.further_bases = FurtherBaseTraces(self.pool, self._cache, self._stats, self._engine)
            self._replayed.clear()
            self._recent.clear()
            for known in self._goals.values():
                known.witnesses.clear()

    def decide(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        """Return a witness that the subset can hold with the goal, or a core that shows that it cannot.

        Raise UndecidedError if there is no answer in time.
        """
        known = self._knowledge(goal)
        answer = self._recall(known, subset, goal, clock)
        if answer is None:
            clock.check()
            answer = self._from_neighbours(subset, goal) or self._solve(subset, goal, clock)
            self._learn(known, answer)
        if self._noted is not None:
            self._noted.append(answer)
        return answer

    def find_behaviour(self, formula: Formula, clock: Clock) -> Trace | None:
        """Return a trace of this formula alone, or None if it is proved that there is none.

        The pool plays no part, and no evidence is used or kept.
        """
        clock.check()
        self._stats.solver_calls += 1
        return self._engine.find_behaviour(formula, clock)

    @contextmanager
    def noting_answers(self) -> Iterator[list[Answer]]:
        """Yield a list that takes in each answer of `decide` during the block."""
        self._noted = []
        try:
            yield self._noted
        finally:
            self._noted = None

    def _ask_for_base_trace(self, subset: int, clock: Clock) -> Answer:
        """Return whether the subset is consistent, as a witness or a core.

        Only cores are kept and recalled, since the base trace is about to change under any patch.
        """
        known = self._knowledge(TRUE)
        known.unread = [record for record in known.unread if self._read_core(known, record) is None]
        if found := self._known_core(known, subset):
            return found
        self._stats.solver_calls += 1
        answer = self._engine.decide(subset, TRUE, clock)
        if isinstance(answer, Core):
            self._learn(known, answer)
        return answer

    def _knowledge(self, goal: Formula) -> _Knowledge:
        """Return what is known of the goal, which at first is its unread records in the cache."""
        known = self._goals.get(goal)
        if known is None:
            key = keys.goal(self._engine_name, goal) if self._cache.enabled else b""
            known = self._goals[goal] = _Knowledge(key, self._cache.get(key)[::-1])
        return known

    def _recall(self, known: _Knowledge, subset: int, goal: Formula, clock: Clock) -> Answer | None:
        """Return an answer from this run's evidence on the goal, or else from the cache's; or None."""
        for witness in known.witnesses:
            if not witness.violated & subset:
                self._stats.inferred += 1
                return witness
        if found := self._known_core(known, subset):
            return found
        # Invariant: nothing that has been read answers the question. The newest record is read first.
        while known.unread:
            clock.check()
            if stored := self._read(known, known.unread.pop(), subset, goal, clock):
                self._stats.cache_hits += 1
                return stored
        return None

    def _known_core(self, known: _Knowledge, subset: int) -> Core | None:
        """Return a core of the goal that lies within the subset, or None if none is known."""
        for core in known.cores:
            if found := _within(core, subset):
                self._stats.inferred += 1
                return found
        return None

    def _read(
        self, known: _Knowledge, record: str, subset: int, goal: Formula, clock: Clock
    ) -> Answer | None:
        """Add a cache record to what is known, and return it if it answers the question."""
        if (core := self._read_core(known, record)) is not None:
            return _within(core, subset)
        witness = self._replay(record, goal, clock)
        if witness is None or not confirms(goal, witness.trace):
            return None
        known.witnesses.append(witness)
        return None if witness.violated & subset else witness

    def _read_core(self, known: _Knowledge, record: str) -> list[int] | None:
        """Return the record as a core, or None if it is none. Keep it if the pool has all its members."""
        digests = read_core(record)
        if digests is None:
            return None
        core = [self._equals.get(digest, 0) for digest in digests]
        if all(core):
            known.cores.append(core)
        return core

    def _replay(self, record: str, goal: Formula, clock: Clock) -> Witness | None:
        """Return a stored patch, judged on the pool as it is now; or None if it cannot be rebuilt."""
        own = {variable.name: variable for variable in goal.variables if variable not in self.pool.mentions}
        witness = None if own else self._replayed.get(record)
        if witness is None:
            base_name, patch = split_patch(record)
            signals = read_trace(patch, lambda name: own.get(name) or self.pool.by_name.get(name))
            if signals is None or (base := self.further_bases.find(base_name, clock)) is None:
                return None
            witness = self.pool.judge_patch(Trace(signals, base))
            self._file(witness)
            if not own:
                self._replayed[record] = witness
        return witness

    def _from_neighbours(self, subset: int, goal: Formula) -> Witness | None:
        """Return the base trace or a recent trace of the goal's variables, if one is a witness."""
        base = self.pool.base
        nearby = {id(each): each for variable in goal.variables for each in self._recent.get(variable, ())}
        for witness in (Witness(Trace({}, base.trace), base.violated), *nearby.values()):
            if not witness.violated & subset and confirms(goal, witness.trace):
                self._stats.inferred += 1
                return witness
        return None

    def _solve(self, subset: int, goal: Formula, clock: Clock) -> Answer:
        self._stats.solver_calls += 1
        answer = self._engine.decide(subset, goal, clock)
        if isinstance(answer, Witness):
            self._file(answer)
        return answer

    def _file(self, witness: Witness) -> None:
        """Note the witness as recent for each variable that it changes, hubs apart."""
        for variable in witness.trace.signals.keys() - self.pool.hubs:
            if variable not in self._recent:
                self._recent[variable] = deque(maxlen=_NEIGHBOURS)
            self._recent[variable].appendleft(witness)

    def _learn(self, known: _Knowledge, answer: Answer) -> None:
        """Add a new answer to what is known of the goal, and to the cache."""
        if isinstance(answer, Core):
            formulas = [self.pool.formulas[index] for index in members(answer.subset)]
            known.cores.append([self._equals[formula.digest.hex()] for formula in formulas])
            self._cache.add(known.key, core_record(formulas))
        else:
            known.witnesses.append(answer)
            if self._cache.enabled:
                base_name = self.further_bases.name_under(answer.trace)
                self._cache.add(known.key, patch_record(base_name, answer.trace.signals))

    @cached_property
    def _equals(self) -> dict[str, int]:
        """For each digest in hexadecimal, the subset of the pool that has that formula."""
        equals: dict[str, int] = {}
        for index, formula in enumerate(self.pool.formulas):
            equals[formula.digest.hex()] = equals.get(formula.digest.hex(), 0) | 1 << index
        return equals


def _within(core: list[int], subset: int) -> Core | None:
    """Return the core with the subset's first entry for each member, or None if the subset lacks a member."""
    chosen = 0
    for equals in core:
        present = equals & subset
        if not present:
            return None
        chosen |= present & -present
    return Core(chosen)
