"""All minimal unsatisfiable subsets, by a search of the subset lattice.

This is MARCO (Liffiton, Previti, Malik and Marques-Silva, "Fast, Flexible MUS Enumeration"). A map
solver proposes subsets that no earlier answer settles; its clauses are the two prunings of Barnat
et al.: no superset of an inconsistent set, and no subset of a consistent one. Every clause comes
from a proved answer, so once the map has no subset left, the list is complete.

Both the proposals and the shrinking follow a fixed order of preference. Which sets come first thus
depends on the formulas alone, and not on what a solver or the cache happened to return.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice
from typing import Any, Protocol

from pytest_reqsanity.solve.native.sat import SatSolver
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.solve.subsets import members, subset_of
from pytest_reqsanity.solve.verdicts import Core

from .remarks import MoreThan, SetsFound, Shortfall


class Satisfied(Protocol):
    @property
    def violated(self) -> int:
        """Every subset without these members is satisfiable too."""


Ask = Callable[[int], Core | Satisfied]


class Order:
    """An order of all members, which is worked out when the first finding needs it."""

    def __init__(self, count: int, key: Callable[[int], Any]) -> None:
        self._count, self._key = count, key
        self._before: dict[int, int] = {}

    @cached_property
    def ranks(self) -> dict[int, int]:
        return {member: rank for rank, member in enumerate(sorted(range(self._count), key=self._key))}

    def before(self, member: int) -> int:
        if member not in self._before:
            self._before[member] = subset_of(islice(self.ranks, self.ranks[member]))
        return self._before[member]


@dataclass(frozen=True)
class Lattice:
    ask: Ask
    universe: int
    #: The universe in subsets, the most welcome in an explanation first. Read only as far as findings reach.
    tiers: Callable[[], Iterable[int]]
    #: The preference within a tier.
    order: Order
    #: Members that `ask` holds fixed, and that belong to every set found.
    fixed: int = 0
    #: Tells the minimal sets that count as findings from those that do not.
    accept: Callable[[int], bool] | None = None


@dataclass
class Listing:
    sets: list[int] = field(default_factory=list)
    cut_short: Shortfall = ""
    #: A proved set that there was no time to make minimal, if it is the only verdict.
    unshrunk: int | None = None

    @property
    def has_verdict(self) -> bool:
        return bool(self.sets) or self.unshrunk is not None


def list_minimal_sets(lattices: Iterable[Lattice], limit: int, clock: Clock) -> Listing:
    """Up to `limit` sets, or all for 0, smallest first. Supersets of earlier lattices' sets are left out.

    Raises UndecidedError if it could neither find one nor prove that there is none.
    """
    listing = Listing()
    try:
        _fill(listing, lattices, limit, clock)
    except UndecidedError as error:
        if not listing.has_verdict:
            raise
        listing.cut_short = str(error)
    listing.sets.sort(key=lambda found: (found.bit_count(), list(members(found))))
    return listing


def first_minimal_set(lattice: Lattice, clock: Clock) -> int | None:
    answer = lattice.ask(lattice.universe)
    return (
        _shrink(lattice.ask, _Ranking(lattice), lattice.universe, answer.subset)
        if isinstance(answer, Core)
        else None
    )


def _fill(listing: Listing, lattices: Iterable[Lattice], limit: int, clock: Clock) -> None:
    seen: list[int] = []
    for lattice in lattices:
        answer = lattice.ask(lattice.universe)
        if not isinstance(answer, Core):
            continue
        if lattice.accept is None and not listing.sets:
            listing.unshrunk = answer.subset | lattice.fixed
        walk = _Walk(lattice, seen, clock)
        while seed := walk.next_unsatisfiable():
            is_full = 0 < limit <= len(listing.sets)
            if lattice.accept is not None or not is_full:
                seen.append(walk.shrink(*seed) | lattice.fixed)
                if lattice.accept is not None and not lattice.accept(seen[-1]):
                    continue
            if is_full:
                listing.cut_short = MoreThan(limit)
                return
            listing.sets.append(seen[-1])
            listing.unshrunk = None
            clock.status = SetsFound(len(listing.sets))


class _Ranking:
    def __init__(self, lattice: Lattice) -> None:
        self._unread, self._order = iter(lattice.tiers()), lattice.order
        self._tiers: list[int] = []

    def rank(self, member: int) -> tuple[int, int]:
        for number in count():
            if number == len(self._tiers):
                self._tiers.append(next(self._unread))
            if self._tiers[number] >> member & 1:
                break
        return number, self._order.ranks[member]

    def preferred_to(self, member: int) -> int:
        number, _ = self.rank(member)
        return sum(self._tiers[:number]) | self._tiers[number] & self._order.before(member)


def _shrink(ask: Ask, ranking: _Ranking, seed: int, core: int) -> int:
    """The seed's minimal set that does without the least preferred members wherever it can."""
    needed = 0
    while core != needed:
        last = max(members(core & ~needed), key=ranking.rank)
        answer = ask(needed | seed & ranking.preferred_to(last))
        if isinstance(answer, Core):
            core = answer.subset
        else:
            needed |= 1 << last
    return core


class _Walk:
    def __init__(self, lattice: Lattice, seen: list[int], clock: Clock) -> None:
        self._lattice, self._universe, self._clock = lattice, lattice.universe, clock
        self._ranking = _Ranking(lattice)
        self._map = SatSolver()
        self._literals: dict[int, int] = {}
        #: The members of the sets found so far. A proposal has no reason to leave out any other.
        self._disputed: set[int] = set()
        for found in seen:
            if not found & ~self._universe:
                self._block_supersets(found)

    def next_unsatisfiable(self) -> tuple[int, int] | None:
        """The most preferred unsatisfiable subset that holds no known set, and a core of it."""
        while (seed := self._propose()) is not None:
            answer = self._ask(seed)
            if isinstance(answer, Core):
                return seed, answer.subset
        return None

    def shrink(self, seed: int, core: int) -> int:
        minimal = _shrink(self._ask, self._ranking, seed, core)
        self._block_supersets(minimal)
        return minimal

    def _ask(self, subset: int) -> Core | Satisfied:
        answer = self._lattice.ask(subset)
        if not isinstance(answer, Core):
            self._map.add([self._literal(member) for member in members(answer.violated & self._universe)])
        return answer

    def _propose(self) -> int | None:
        if not self._map.solve([], self._clock):
            return None
        disputed = sorted(self._disputed, key=self._ranking.rank)
        literals = [self._literals[member] for member in disputed]
        taken = self._map.values(literals)
        chosen: list[int] = []
        for position, literal in enumerate(literals):
            if not taken[position] and self._map.solve([*chosen, literal], self._clock):
                taken = self._map.values(literals)
            chosen.append(literal if taken[position] else -literal)
        return self._universe & ~subset_of(
            member for member, kept in zip(disputed, taken, strict=True) if not kept
        )

    def _block_supersets(self, found: int) -> None:
        self._disputed.update(members(found))
        self._map.add([-self._literal(member) for member in members(found)])

    def _literal(self, member: int) -> int:
        if member not in self._literals:
            self._literals[member] = self._map.fresh()
        return self._literals[member]
