"""All minimal unrealizable sets, from the cheap places first.

Under fixed assumptions, more requirements can only make a game harder. So `lattice` can list the minimal
sets, with a game in place of a question of satisfiability. It is given first the small blocks that
`peeling` finds unrealizable, and then each independent part of what peeling left.

A set is listed only once it is proved unrealizable and minimal. A part counts as settled only once its
lattice is exhausted, and the check passes only if every part is.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations
from typing import NamedTuple

from pytest_reqsanity.cache import keys
from pytest_reqsanity.checks.lattice import Lattice, Listing, list_minimal_sets
from pytest_reqsanity.checks.remarks import MoreThan
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import OutOfTimeError, UndecidedError
from pytest_reqsanity.solve.subsets import members, subset_of
from pytest_reqsanity.solve.verdicts import Core

from .dependencies import Dependencies
from .idle_outputs import leave_outputs_idle
from .leaders import follow_the_leaders
from .peeling import ATTEMPT_SECONDS, LARGEST_BLOCK, Peeling
from .remarks import MaybeUnkeepable

#: Two chunks make a sample of half the largest block, whose game is still quick.
_CHUNK = 12
_SHORTCUTS = (leave_outputs_idle, follow_the_leaders)


class _Realizable(NamedTuple):
    """The lattice's answer for a realizable subset. `violated` has all the requirements outside it."""

    violated: int


@dataclass
class Survey:
    """What the search for unrealizable sets came to."""

    listing: Listing = field(default_factory=Listing)
    #: The parts that may hold sets not listed, each with the reason why that is not known.
    unsettled: dict[int, str] = field(default_factory=dict)


class Enumeration:
    """One search for the minimal unrealizable sets of all the requirements."""

    def __init__(self, dependencies: Dependencies, doubtful: int, patience: float) -> None:
        """Prepare a search, in which the system may be able to break the `doubtful` assumptions.

        It could then escape any conflict. Once the quick search has found a set, the slow one gets at most
        `patience` seconds.
        """
        self._patience = patience
        self._dependencies, self._games, self._doubtful = dependencies, dependencies.games, doubtful
        self._context = dependencies.context
        self._limit = self._context.most_findings()
        self._order = self._context.simplest_first(members(dependencies.requirements))
        self._ranks = {number: rank for rank, number in enumerate(self._order)}
        self._sets: set[int] = set()
        self._unshrunk: int | None = None

    def run(self, clock: Clock) -> Survey:
        """Return the sets, and the parts that there was no time to settle.

        A finished search is cached whole: else its attempts that timed out would be made in every run.
        """
        context, dependencies = self._context, self._dependencies
        games = (
            dependencies.game_under(dependencies.assumptions, []),
            dependencies.game(dependencies.requirements),
        )
        ranked = [context.entries[number].constraint for number in self._order]
        key = keys.unrealizable_sets([game.key for game in games], ranked, self._limit)
        unsettled: dict[int, str] = {}
        if (kept := context.recall(key)) is not None:
            self._sets = {subset_of(self._order[rank] for rank in ranks) for ranks in kept}
        elif not (unsettled := self._search(clock)):
            context.cache.add_data(key, sorted(map(self._ranked, self._sets)))
        return Survey(self._listing(unsettled), unsettled)

    @property
    def _is_full(self) -> bool:
        return 0 < self._limit < len(self._sets)

    def _ranked(self, subset: int) -> list[int]:
        """Return the members' ranks by simplicity, which do not change when entries are moved or renamed."""
        return sorted(self._ranks[number] for number in members(subset))

    def _listing(self, unsettled: dict[int, str]) -> Listing:
        """Return the sets found, cut down to the smallest if they are over the limit."""
        sets = sorted(self._sets, key=lambda found: (found.bit_count(), self._ranked(found)))
        sets = sorted(
            sets[: self._limit or None], key=lambda found: (found.bit_count(), list(members(found)))
        )
        if self._is_full:
            return Listing(sets, MoreThan(self._limit))
        return Listing(sets, "; ".join(dict.fromkeys(unsettled.values())), None if sets else self._unshrunk)

    def _search(self, clock: Clock) -> dict[int, str]:
        """Add the sets that can be found in time, and return the unsettled parts, each with its reason."""
        peeling = Peeling(self._dependencies, self._dependencies.requirements, _SHORTCUTS)
        with suppress(OutOfTimeError):
            quick = clock.slice(clock.remaining * 2 / 3)
            for block in peeling.unrealizable_blocks(quick, quick=True):
                self._list([block], quick.slice(quick.remaining / 4))
                if self._is_full:
                    return {}
        clock = clock.slice(self._patience if self._sets else clock.remaining)
        unsettled = dict.fromkeys(self._dependencies.parts(peeling.rest), str(OutOfTimeError()))
        # Invariant: each minimal set that is not yet found lies within a part in `unsettled`.
        # No part may use up the time of those after it. Those that need longer get a second round.
        for is_last_round in (False, True):
            for position, part in enumerate(parts := list(unsettled)):
                share = clock.slice(clock.remaining / (len(parts) - position) / (1 if is_last_round else 5))
                if is_last_round and part.bit_count() > LARGEST_BLOCK:
                    self._list(self._unrealizable_samples(part, share.slice(share.remaining / 2)), share)
                if self._is_full or not (reason := self._list([part], share)):
                    del unsettled[part]
                else:
                    unsettled[part] = reason
                if self._is_full:
                    return {}
        return unsettled

    def _list(self, universes: Iterable[int], clock: Clock) -> str:
        """Add the minimal sets within these subsets. Return why some may be missing, or else nothing."""
        lattices = (
            Lattice(partial(self._ask, clock=clock), each, [each].copy, self._context.simplicity)
            for each in universes
        )
        try:
            # One set over the limit proves that the list is partial.
            listing = list_minimal_sets(lattices, self._limit and self._limit + 1, clock)
        except UndecidedError as error:
            return str(error)
        self._sets.update(listing.sets)
        self._unshrunk = self._unshrunk or listing.unshrunk
        return self._context.say(listing.cut_short)

    def _unrealizable_samples(self, part: int, clock: Clock) -> Iterator[int]:
        """Yield the unrealizable ones among small subsets that hold every pair of the part between them.

        This is for parts in which one output is everywhere.
        """
        order = self._context.simplest_first(members(part))
        chunks = [subset_of(order[start : start + _CHUNK]) for start in range(0, len(order), _CHUNK)]
        for one, other in combinations(chunks, 2):
            if clock.remaining <= 0:
                return
            game = self._dependencies.game(one | other)
            try:
                if self._games.is_realizable(game, clock.slice(ATTEMPT_SECONDS)):
                    continue
            except UndecidedError:
                continue
            yield one | other

    def _ask(self, subset: int, clock: Clock) -> Core | _Realizable:
        """Return an unrealizable block within the subset, or the answer that it is realizable."""
        known = [found for found in self._sets if not found & ~subset]
        if known:
            return Core(min(known, key=self._ranked))
        peeling = Peeling(self._dependencies, subset, _SHORTCUTS)
        for block in peeling.unrealizable_blocks(clock):
            if self._doubtful & ~self._dependencies.relied_on(block):
                raise UndecidedError(self._context.say(MaybeUnkeepable(self._context.ids(self._doubtful))))
            return Core(block)
        if peeling.rest:
            raise peeling.obstacle or OutOfTimeError
        return _Realizable(self._dependencies.requirements & ~subset)
