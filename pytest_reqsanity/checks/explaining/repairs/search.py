"""Tries edits from the smallest up, and keeps those that are proved to work."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from pytest_reqsanity.checks.explaining.layout import Place, TextLayout
from pytest_reqsanity.checks.explaining.problem import Problem
from pytest_reqsanity.checks.explaining.remarks import EditKind, Repaired
from pytest_reqsanity.checks.results import Repair
from pytest_reqsanity.checks.triggers import setting_off
from pytest_reqsanity.logic.normal.formula import eventually, negate
from pytest_reqsanity.logic.syntax.printer import format_expr
from pytest_reqsanity.solve.runtime.errors import UndecidedError
from pytest_reqsanity.specification.languages import FORMULAS
from pytest_reqsanity.specification.model import Entry

from . import edits, numbers
from .bystanders import clashing_entries
from .edits import Edit
from .effects import Effect, Effects
from .numbers import Dial
from .rewording import Rewording

_MOST_REPAIRS = 3
#: Of the edits that leave other sets. Each costs a search for those.
_MOST_PARTIAL_TRIES = 8
#: Where that many tries get no verdict, the others are as hard.
_MOST_UNDECIDED = 2


class _Proposal(NamedTuple):
    change: EditKind
    #: In whose text the edit is made.
    layout: TextLayout
    edit: Edit | Dial


class _Proved(NamedTuple):
    edit: Edit
    edited: Entry
    effect: Effect
    is_partial: bool
    still_implied: str


class RepairSearch:
    """Finds a few repairs for one problem: cures if there are any, and otherwise edits that lift this set
    alone.
    """

    def __init__(self, problem: Problem, rewording: Rewording, effects: Effects) -> None:
        self._problem, self._rewording, self._effects = problem, rewording, effects
        self._questions = problem.questions
        self._undecided = 0

    def run(self, cuts: Mapping[str, Sequence[Place]]) -> tuple[Repair, ...]:
        """Return the proved repairs, the smallest first.

        `cuts` are the pieces that the essences do without. No edit there can help.
        """
        options = sorted(self._options(cuts), key=lambda option: option.change)
        problem, entry_of = self._problem, self._problem.context.spec.entry
        cures = [each for each in options if problem.may_be_cured_in(entry_of(each.layout.entry.id))]
        proved = self._find(cures, is_partial=False)
        if not proved and problem.result.complete and problem.result.findings[1:]:
            proved = self._find(options, is_partial=True)
        # An edit that makes its entry redundant trades one finding for another, so it is the last resort.
        best = sorted(proved, key=lambda each: each.effect.is_then_implied)[:_MOST_REPAIRS]
        return tuple(self._repair(each) for each in proved if each in best)

    def _options(self, cuts: Mapping[str, Sequence[Place]]) -> Iterator[_Proposal]:
        """Yield the edits and dials that are worth a try, for each entry that may be at fault."""
        problem = self._problem
        around = [problem.goal, *(entry.constraint for entry in problem.entries)]
        rivals = list(dict.fromkeys([*problem.entries, *filter(None, [problem.subject])]))
        for entry in self._without_bystanders(problem.editable):
            layout, is_subject = self._rewording.layout(entry), entry is problem.subject
            if not layout.text:
                continue
            own: list[Edit | Dial] = [*edits.drops(layout, of_conditions=is_subject)]
            if not problem.must_keep_meaning:
                own += [*edits.other_strictness(layout), *numbers.thresholds(layout, around)]
                own += [*numbers.bounds(layout, problem.context.spec, around), *edits.flips(layout)]
                own += edits.exceptions(layout, (each for each in rivals if each is not entry))
                timed = self._rewording.as_formula(layout)
                yield from (_Proposal(each.change, timed, each) for each in edits.other_timings(timed))
            for each in own:
                change, (first, last), *_ = each.turned(1) if isinstance(each, Dial) else each
                if is_subject or not any(
                    start <= first and last <= end for start, end in cuts.get(entry.id, ())
                ):
                    yield _Proposal(change, layout, each)

    def _without_bystanders(self, entries: list[Entry]) -> list[Entry]:
        problem = self._problem
        if problem.must_keep_meaning or not (clashing := clashing_entries(self._questions, problem.entries)):
            return entries
        return [entry for entry in entries if entry.id in clashing or problem.is_a_premise(entry)]

    def _find(self, options: list[_Proposal], is_partial: bool) -> list[_Proved]:
        """Return the options that are proved to work.

        At most one is of a kind for each entry, since the reader wants a choice.
        """
        proved: dict[tuple[str, EditKind], _Proved] = {}
        tries = 0
        for change, layout, option in options:
            is_full = sum(not each.effect.is_then_implied for each in proved.values()) == _MOST_REPAIRS
            if is_full or tries == _MOST_PARTIAL_TRIES or not self._may_go_on():
                break
            # A later response makes an eventual one needless.
            key = layout.entry.id, EditKind.LATER if change is EditKind.EVENTUALLY else change
            works = partial(self._works, layout, self._problem.is_lifted_by if is_partial else self._cures)
            if key in proved or not (
                edit := option.nearest(works) if isinstance(option, Dial) else works(option) and option
            ):
                continue
            tries += is_partial
            found = self._vetted(layout, edit, is_partial)
            if found and all(
                each.edited.constraint is not found.edited.constraint for each in proved.values()
            ):
                proved[key] = found
        return list(proved.values())

    def _works(self, layout: TextLayout, test: Callable[[Entry], bool], edit: Edit) -> bool:
        """Return whether the edit loads and passes the test. One that stays undecided does not work."""
        edited = self._rewording.edited(layout, edit)
        try:
            return edited is not None and self._may_go_on() and test(edited)
        except UndecidedError:
            self._undecided += 1
            return False

    def _may_go_on(self) -> bool:
        return self._undecided < _MOST_UNDECIDED and self._questions.clock.is_running()

    def _cures(self, edited: Entry) -> bool:
        return self._problem.is_lifted_by(edited) and self._problem.is_cured_by(edited)

    def _vetted(self, layout: TextLayout, edit: Edit, is_partial: bool) -> _Proved | None:
        """Return the edit with its effect; or None unless it is proved to say something and to do no harm."""
        problem, edited = self._problem, self._rewording.edited(layout, edit)
        assert edited is not None
        with suppress(UndecidedError):
            if (
                self._questions.are_possible([negate(edited.constraint)])
                and self._questions.are_possible([edited.constraint, setting_off(edited)])
                and self._idle_clauses(edited) <= self._idle_clauses(layout.entry)
                and not (
                    is_partial and (problem.is_cured_by(edited) or not problem.leaves_only_old_sets(edited))
                )
                and (effect := self._effects.of(edited, problem)) is not None
                and not (problem.must_keep_meaning and effect.is_then_implied)
                and (edit.change is not EditKind.DROP or self._rewording.keeps_types(edited))
                and problem.keeps_roles(offered := self._rewording.in_own_language(edited))
            ):
                still_implied = "" if is_partial else problem.implied_despite(edited)
                return _Proved(edit, offered, effect, is_partial, still_implied)
        return None

    def _idle_clauses(self, entry: Entry) -> int:
        """Count the entry's implications whose antecedents can never hold.

        One among several is no trigger of the entry.
        """
        layout = self._rewording.layout(entry)
        conditions = [layout.entry.lowering.meaning(e.args[0]) for e in layout.nodes if e.op == "->"]
        return sum(not self._questions.are_possible([eventually(each)]) for each in conditions)

    def _repair(self, proved: _Proved) -> Repair:
        """Return a proved edit as a `Repair`, with its message and its text in the entry's language."""
        edit, edited, effect, is_partial, still_implied = proved
        assert edited.expr is not None
        remark = Repaired(
            edited.id,
            edit.change,
            edit.before,
            edit.after,
            effect.revived,
            effect.revives_all,
            is_partial,
            effect.is_then_implied,
            self._problem.must_keep_meaning,
            effect.half_revived,
            still_implied,
        )
        message = self._problem.context.say(remark)
        texts = edited.texts | {FORMULAS: edited.ltl or format_expr(edited.expr)}
        return Repair(edited.id, message=message, **texts)
