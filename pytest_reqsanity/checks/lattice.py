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
    """The answer that a subset is satisfiable, such as a witness."""

    @property
    def violated(self) -> int:
        """The members that the answer breaks. Every subset without them is satisfiable too."""


Ask = Callable[[int], Core | Satisfied]


class Order:
    """An order of all members, which is worked out when the first finding needs it."""

    def __init__(self, count: int, key: Callable[[int], Any]) -> None:
        self._count, self._key = count, key
        self._before: dict[int, int] = {}

    @cached_property
    def ranks(self) -> dict[int, int]:
        """The place of each member in the order. The keys are in that order too."""
        return {member: rank for rank, member in enumerate(sorted(range(self._count), key=self._key))}

    def before(self, member: int) -> int:
        """Return the subset of the members that come before this one."""
        if member not in self._before:
            self._before[member] = subset_of(islice(self.ranks, self.ranks[member]))
        return self._before[member]


@dataclass(frozen=True)
class Lattice:
    """The subsets of a universe, and a way to ask whether one is satisfiable.

    A subset is an integer with a bit for each member. `ask` must be monotone: every superset of an
    unsatisfiable subset is unsatisfiable.
    """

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
    """The minimal sets that a search found. They are all that there are, unless it was `cut_short`."""

    sets: list[int] = field(default_factory=list)
    cut_short: Shortfall = ""
    #: A proved set that there was no time to make minimal, if it is the only verdict.
    unshrunk: int | None = None

    @property
    def has_verdict(self) -> bool:
        """Whether some set is proved unsatisfiable, minimal or not."""
        return bool(self.sets) or self.unshrunk is not None


def list_minimal_sets(lattices: Iterable[Lattice], limit: int, clock: Clock) -> Listing:
    """Return up to `limit` minimal unsatisfiable sets, or all for 0, the smallest first.

    Supersets of earlier lattices' sets are left out. Raises UndecidedError if it could neither find one nor
    prove that there is none.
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


def first_minimal_set(lattice: Lattice) -> int | None:
    """Return the most preferred minimal unsatisfiable set, or None if the whole universe is satisfiable."""
    answer = lattice.ask(lattice.universe)
    return (
        _shrink(lattice.ask, _Ranking(lattice), lattice.universe, answer.subset)
        if isinstance(answer, Core)
        else None
    )


def _fill(listing: Listing, lattices: Iterable[Lattice], limit: int, clock: Clock) -> None:
    """Add each set to the listing as soon as it is found, so that an UndecidedError loses none."""
    seen: list[int] = []
    for lattice in lattices:
        answer = lattice.ask(lattice.universe)
        if not isinstance(answer, Core):
            continue
        if lattice.accept is None and not listing.sets:
            listing.unshrunk = answer.subset | lattice.fixed
        walk = _Walk(lattice, seen, clock)
        # Invariant: no seed holds a set found before, so each round finds a new one, of finitely many.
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
    """A lattice's order of preference: by tier, and within a tier by its `order`."""

    def __init__(self, lattice: Lattice) -> None:
        self._unread, self._order = iter(lattice.tiers()), lattice.order
        self._tiers: list[int] = []

    def rank(self, member: int) -> tuple[int, int]:
        """Return a key that sorts the most preferred member first."""
        for number in count():
            if number == len(self._tiers):
                self._tiers.append(next(self._unread))
            if self._tiers[number] >> member & 1:
                break
        return number, self._order.ranks[member]

    def preferred_to(self, member: int) -> int:
        """Return the subset of the members that rank before this one."""
        number, _ = self.rank(member)
        return sum(self._tiers[:number]) | self._tiers[number] & self._order.before(member)


def _shrink(ask: Ask, ranking: _Ranking, seed: int, core: int) -> int:
    """Return the seed's minimal set that does without the least preferred members wherever it can.

    `core` is an unsatisfiable subset of the seed.
    """
    needed = 0
    # Invariant: `core` is unsatisfiable and holds `needed`, of which no member can be spared. Each round's
    # `last` is more preferred than that of the round before, so the loop ends.
    while core != needed:
        last = max(members(core & ~needed), key=ranking.rank)
        answer = ask(needed | seed & ranking.preferred_to(last))
        if isinstance(answer, Core):
            core = answer.subset
        else:
            needed |= 1 << last
    return core


class _Walk:
    """The search of one lattice. The models of its map are the subsets that no answer has settled yet."""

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
        """Return the most preferred unsatisfiable subset that holds no known set, and a core of it.

        Return None if there is no such subset.
        """
        # Invariant: the map excludes only settled subsets. A satisfiable seed is excluded as it is asked.
        while (seed := self._propose()) is not None:
            answer = self._ask(seed)
            if isinstance(answer, Core):
                return seed, answer.subset
        return None

    def shrink(self, seed: int, core: int) -> int:
        """Return a minimal set within the seed, and propose no superset of it from here on."""
        minimal = _shrink(self._ask, self._ranking, seed, core)
        self._block_supersets(minimal)
        return minimal

    def _ask(self, subset: int) -> Core | Satisfied:
        """Return the lattice's answer, and take the subsets that it shows satisfiable off the map."""
        answer = self._lattice.ask(subset)
        if not isinstance(answer, Core):
            self._map.add([self._literal(member) for member in members(answer.violated & self._universe)])
        return answer

    def _propose(self) -> int | None:
        """Return the unsettled subset that keeps the most preferred members, or None if all are settled."""
        if not self._map.solve([], self._clock):
            return None
        disputed = sorted(self._disputed, key=self._ranking.rank)
        literals = [self._literals[member] for member in disputed]
        taken = self._map.values(literals)
        chosen: list[int] = []
        # Invariant: `taken` is a model of the map that agrees with `chosen`.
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
