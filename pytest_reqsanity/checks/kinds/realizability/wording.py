"""A lost game in words, and conditions as formulas that a specification can hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby

from pytest_reqsanity.logic import formula as nf
from pytest_reqsanity.logic import operators as ops
from pytest_reqsanity.logic.domains import are_whole
from pytest_reqsanity.logic.formula import Atom, Formula
from pytest_reqsanity.logic.printer import format_name
from pytest_reqsanity.logic.variables import format_number
from pytest_reqsanity.solve.games.game import Clash, Condition, Counterplay, Demand

#: More stretches of inputs than this are easier to read in the table.
_MOST_STRETCHES = 4
_REACTS = "The environment chooses its inputs in answer to the outputs."


def some_of(names: Sequence[str], most: int = 12) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else "".join(names)


def lasting_condition(play: Counterplay) -> Condition:
    """What the environment needs at every step of an endless play's loop."""
    first, *others = (step.condition for step in play.steps[play.loop_start :])
    return tuple(test for test in first if all(test in other for other in others))


class Wording:
    def __init__(self, ids: Sequence[str], definitions: Mapping[Formula, str]) -> None:
        """`ids` are those of the game's guarantees, and `definitions` the author's names for tests."""
        self._ids, self._definitions = ids, definitions

    def formula(self, condition: Condition) -> str:
        return " & ".join(self._tests(condition))

    def dead_end(self, play: Counterplay, at_start_only: bool) -> str:
        lead = self._situation(play, at_start_only) if play.general else ""
        lead = lead or (f"{_REACTS} At the end of the play shown" if play.reacts else "With the inputs shown")
        clash = play.clash
        if clash is None:
            return f"{lead}, {_cannot_be_met(sorted(self._ids))} from then on, whatever the outputs are."
        told = self._clash(clash) + (f", {_later(clash.delay)}" if clash.delay else "")
        if len({demand.guarantee for demand in clash.demands}) == len(self._ids):
            return f"{lead}, {told}."
        return f"{lead}, {_cannot_be_met(sorted(self._ids))}. For example, {told}."

    def endless(self, play: Counterplay, unmet: Sequence[str]) -> str:
        lasting = lasting_condition(play)
        means = f"{self._holding(lasting)} for ever, and" if lasting else "which repeats for ever,"
        verb = "is" if len(unmet) == 1 else "are"
        return f"{self.strategy()} In the play shown, {means} {some_of(sorted(unmet))} {verb} not met."

    def strategy(self) -> str:
        return f"The environment has a strategy against which {_cannot_be_met(sorted(self._ids))}."

    def _situation(self, play: Counterplay, at_start_only: bool) -> str:
        stretches = [(each, len(list(run))) for each, run in groupby(step.condition for step in play.steps)]
        phrases: list[str] = []
        gap = 0
        for condition, length in stretches:
            if not condition:
                gap += length
                continue
            phrase = self._holding(condition) + (f" for {length} steps in a row" if length > 1 else "")
            if phrases:
                phrase = f"{_later(gap + 1)} {phrase}"
            elif gap or at_start_only:
                phrase = f"{f'{_steps(gap)} after' if gap else 'at'} the start {phrase}"
            phrases.append(phrase)
            gap = 0
        return f"When {', and '.join(phrases)}" if 0 < len(phrases) <= _MOST_STRETCHES else ""

    def _holding(self, condition: Condition) -> str:
        tests = self._tests(condition)
        true = [f"`{test}`" for test in tests if not test.startswith("!")]
        false = [f"`{test[1:]}`" for test in tests if test.startswith("!")]
        holding = f"{some_of(true)} {'holds' if len(true) == 1 else 'hold together'}"
        failing = f"{some_of(false)} {'does' if len(false) == 1 else 'do'} not"
        return f"{holding} while {failing}" if true and false else holding if true else f"{failing} hold"

    def _clash(self, clash: Clash) -> str:
        demands = sorted((each for each in clash.demands if each.condition), key=self._demand_order)
        if not demands:
            ids = sorted({self._ids[demand.guarantee] for demand in clash.demands})
            return f"no outputs meet {some_of(ids)}{' together' * (len(ids) > 1)}"
        phrases, speaker, subject = [], None, None
        for guarantee, condition in demands:
            need, atom = f"`{self.formula(condition)}`", condition[0].atom
            if atom is not None and atom.variable.kind == "bool":
                name = "it" if atom is subject else f"`{format_name(atom.variable.name)}`"
                need, subject = f"{name} {'on' if condition[0].op is ops.ATOM else 'off'}", atom
            phrases.append(f"{'also' if guarantee == speaker else self._ids[guarantee]} needs {need}")
            speaker = guarantee
        return some_of(phrases)

    def _demand_order(self, demand: Demand) -> tuple[str, bool]:
        return self._ids[demand.guarantee], demand.condition[0].op is ops.NOT_ATOM

    def _tests(self, condition: Condition) -> list[str]:
        """Each test as text, and two bounds that meet as one equation."""
        texts = []
        for test in condition:
            assert test.atom is not None
            twin = _other_half(test.atom, test.op is ops.ATOM)
            if twin not in condition:
                texts.append(self._defined(test) or _test(test.atom, test.op is ops.ATOM))
            elif test.op is ops.ATOM:
                texts.append(self._defined(nf.all_of([test, twin])) or _comparison(test.atom, "=="))
        return sorted(texts)

    def _defined(self, test: Formula) -> str:
        if test in self._definitions:
            return format_name(self._definitions[test])
        opposite = self._definitions.get(nf.negate(test))
        return "" if opposite is None else f"!{format_name(opposite)}"


def _other_half(atom: Atom, holds: bool) -> Formula:
    """The bound that leaves, with this one, a single value. FALSE if there is none."""
    if not atom.variable.is_numeric:
        return nf.FALSE
    if are_whole(atom.variables):
        twin = atom._replace(limit=atom.limit + (-1 if holds else 1))
    elif atom.strict == holds:
        return nf.FALSE
    else:
        twin = atom._replace(strict=holds)
    return nf.negate(nf.literal(twin)) if holds else nf.literal(twin)


def _test(atom: Atom, holds: bool) -> str:
    name = format_name(atom.variable.name)
    if atom.variable.kind == "bool":
        return name if holds else f"!{name}"
    if atom.variable.kind == "enum":
        return f"{name} {'==' if holds else '!='} {format_name(atom.label)}"
    return _comparison(atom, ("<" if atom.strict else "<=") if holds else (">=" if atom.strict else ">"))


def _comparison(atom: Atom, relation: str) -> str:
    """With the negative terms on the right: `x < y + 1` rather than `x - y < 1`."""
    left: list[str] = []
    right: list[str] = []
    for variable, _, factor in atom.summands or [(atom.variable, 0, 1)]:
        scale = "" if abs(factor) == 1 else f"{abs(factor)} * "
        (left if factor > 0 else right).append(scale + format_name(variable.name))
    limit = format_number(atom.limit)
    if right and atom.limit < 0:
        right[-1] += f" - {limit[1:]}"
    elif atom.limit or not right:
        right.append(limit)
    return f"{' + '.join(left)} {relation} {' + '.join(right)}"


def _cannot_be_met(ids: Sequence[str]) -> str:
    return f"{some_of(ids)} cannot {('be', 'both be', 'all be')[min(len(ids), 3) - 1]} met"


def _steps(count: int) -> str:
    return "one step" if count == 1 else f"{count} steps"


def _later(count: int) -> str:
    return f"{_steps(count)} later"
