"""Unrealizable sets and the plays that defeat them, in words."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import ClassVar

from pytest_reqsanity.checks.kinds.realizability import remarks
from pytest_reqsanity.checks.results import Finding
from pytest_reqsanity.logic.syntax.durations import Duration
from pytest_reqsanity.report.records import Check, SpecRecord
from pytest_reqsanity.report.text.phrases import listing, some_of, timed
from pytest_reqsanity.report.text.remarks import NO_VERDICT, words
from pytest_reqsanity.report.text.wording import IDS_IN_A_HEADLINE, ClashWording

#: More stretches of inputs than this are easier to read in the table.
_MOST_STRETCHES = 4
_REACTS = "The environment chooses its inputs in answer to the outputs."
_HOW_TO_DECLARE = "To declare roles, give `role: input` under `variables` to the inputs, and to nothing else."
_NOT_CHECKED = {
    remarks.NotChecked.NO_REQUIREMENTS: "no universal requirement has a formula.",
    remarks.NotChecked.NO_GUESSED_INPUTS: "no variable looks like an input, since each is in the response of "
    f"some requirement. {_HOW_TO_DECLARE}",
    remarks.NotChecked.DOUBTFUL_GUESS: "with the roles that were guessed, the system might falsify an "
    f"assumption, since a requirement has one of its variables in a response. {_HOW_TO_DECLARE}",
}


class RealizabilityWording(ClashWording):
    settings: ClassVar = {
        "realizability": "Whether some system can meet the requirements for all inputs. "
        "The default is {default}: it guesses undeclared roles, and only warns."
    }
    fixed: ClassVar = {"unrealizable": "the unrealizable set {ids}"}
    rank = 20
    warns_in_full = True
    proved = "No system can meet the entries for all inputs."
    several = "There are {amount} sets of entries that no system can meet for all inputs."
    set_heading = "Some inputs defeat each of these sets:"

    def describe(self, finding: Finding, subject: str, spec: SpecRecord) -> str:
        ids = listing(finding.ids, IDS_IN_A_HEADLINE)
        return f"No system can meet {ids}{' together' if len(finding.ids) > 1 else ''} for all inputs."

    def advice(self, check: Check) -> str:
        change = super().advice(check)
        opening = f"{change} Or, if" if change else "If"
        return f"{opening} those inputs cannot occur, add an assumption that says so."

    def effect(self, finding: Finding) -> tuple[str, str]:
        return "cannot always be met", "cannot always be met together"


WORDING = RealizabilityWording()


@words.register
def _not_checked(remark: remarks.NotChecked) -> str:
    return f"Realizability was not checked: {_NOT_CHECKED[remark]}"


@words.register
def _no_declared_inputs(remark: remarks.NoDeclaredInputs) -> str:
    likely = [f"`{name}`" for name in remark.likely]
    return (
        "No variable is an input, so there is no environment to check the requirements against. Under "
        "`variables`, give `role: input` to each signal that the system reads but cannot set"
        f"{f' (perhaps {some_of(likely)})' if likely else ''}, or turn this check off."
    )


@words.register
def _auto_gave_up(remark: remarks.AutoGaveUp) -> str:
    cause = remark.reason.removeprefix(NO_VERDICT)
    return f"Realizability has no verdict under `auto`, which allows it {remark.seconds:g} s: {cause}"


@words.register
def _roles_guessed(remark: remarks.RolesGuessed) -> str:
    names = [f"`{name}`" for name in remark.inputs]
    if not names:
        return f"The roles were guessed. {_HOW_TO_DECLARE}"
    return (
        f"This rests on the guess that {some_of(names)} {'are inputs' if names[1:] else 'is an input'}, "
        f"which the system cannot set. {_HOW_TO_DECLARE}"
    )


@words.register
def _verdict_in_doubt(remark: remarks.VerdictInDoubt) -> str:
    if remark.at_will:
        return "The realizability check proves nothing, since the system can falsify an assumption."
    return "The requirements are realizable, but perhaps only by falsifying an assumption."


@words.register
def _falsifiable(remark: remarks.Falsifiable) -> str:
    outputs = some_of(sorted(f"`{name}`" for name in remark.outputs))
    effect = (
        "whatever the inputs are. That excuses it from every requirement, so this check proves nothing"
        if remark.at_will
        else "after some inputs. That excuses it from every requirement, so this check can pass for the "
        "wrong reason"
    )
    return (
        f"By setting {outputs}, the system itself can falsify the assumption{'s' * (len(remark.ids) > 1)} "
        f"{some_of(remark.ids)} {effect}. Assume only what the environment controls, and require the rest."
    )


@words.register
def _maybe_falsifiable(remark: remarks.MaybeFalsifiable) -> str:
    return (
        f"Outputs appear in {some_of(remark.ids)}, and it is not known whether the system could falsify "
        f"that: {remark.cause}."
    )


@words.register
def _maybe_unkeepable(remark: remarks.MaybeUnkeepable) -> str:
    return f"it is not known whether the environment can keep to {', '.join(remark.ids)}"


@words.register
def _unsettled(remark: remarks.Unsettled) -> str:
    parts = some_of([f"({some_of(part)})" for part in remark.parts], 4)
    told = f"Not settled: {some_of(remark.ids) if len(remark.parts) == 1 else parts}."
    if not remark.settled:
        return told
    verdict = "in no further unrealizable set" if remark.has_findings else "in no unrealizable set"
    return f"{told} Settled, and proved to be {verdict}: {some_of(remark.settled)}."


@words.register
def _no_counterplay(remark: remarks.NoCounterplay) -> str:
    return "the set's own game gave no play"


@words.register
def _winning_strategy(remark: remarks.WinningStrategy) -> str:
    strategy = f"The environment has a strategy against which {_cannot_be_met(remark.ids)}."
    return f"{strategy} No play can be shown: {remark.cause}." if remark.cause else strategy


@words.register
def _endless_play(remark: remarks.EndlessPlay) -> str:
    strategy = words(remarks.WinningStrategy(remark.ids))
    means = f"{_holding(remark.lasting)} for ever, and" if remark.lasting else "which repeats for ever,"
    verb = "is" if len(remark.unmet) == 1 else "are"
    return f"{strategy} In the play shown, {means} {some_of(sorted(remark.unmet))} {verb} not met."


@words.register
def _dead_end(remark: remarks.DeadEnd) -> str:
    lead = _situation(remark.steps, remark.at_start_only, remark.step) if remark.general else ""
    lead = lead or (f"{_REACTS} At the end of the play shown" if remark.reacts else "With the inputs shown")
    clash = remark.clash
    if clash is None:
        return f"{lead}, {_cannot_be_met(remark.ids)} from then on, whatever the outputs are."
    told = _clash(clash) + (f", {_later(clash.delay, remark.step)}" if clash.delay else "")
    if len(clash.ids) == len(remark.ids):
        return f"{lead}, {told}."
    return f"{lead}, {_cannot_be_met(remark.ids)}. For example, {told}."


def _situation(steps: Sequence[remarks.Tests], at_start_only: bool, step: Duration | None) -> str:
    """Return a "When ..." clause for a play's inputs, or "" if they are too varied to tell."""
    stretches = [(each, len(list(run))) for each, run in groupby(steps)]
    phrases: list[str] = []
    gap = 0
    for condition, length in stretches:
        if not condition:
            gap += length
            continue
        phrase = _holding(condition) + (f" for {_steps(length, step)} in a row" if length > 1 else "")
        if phrases:
            phrase = f"{_later(gap + 1, step)} {phrase}"
        elif gap or at_start_only:
            phrase = f"{f'{_steps(gap, step)} after' if gap else 'at'} the start {phrase}"
        phrases.append(phrase)
        gap = 0
    return f"When {', and '.join(phrases)}" if 0 < len(phrases) <= _MOST_STRETCHES else ""


def _holding(tests: remarks.Tests) -> str:
    true = [f"`{test}`" for test in tests if not test.startswith("!")]
    false = [f"`{test[1:]}`" for test in tests if test.startswith("!")]
    holding = f"{some_of(true)} {'holds' if len(true) == 1 else 'hold together'}"
    failing = f"{some_of(false)} {'does' if len(false) == 1 else 'do'} not"
    return f"{holding} while {failing}" if true and false else holding if true else f"{failing} hold"


def _clash(clash: remarks.OutputClash) -> str:
    if not clash.needs:
        return f"no outputs meet {some_of(clash.ids)}{' together' * (len(clash.ids) > 1)}"
    phrases, last_id, last_switch = [], None, None
    for entry_id, formula, switch, is_on in clash.needs:
        need = f"`{formula}`"
        if switch:
            need = f"{'it' if switch == last_switch else f'`{switch}`'} {'on' if is_on else 'off'}"
            last_switch = switch
        phrases.append(f"{'also' if entry_id == last_id else entry_id} needs {need}")
        last_id = entry_id
    return some_of(phrases)


def _cannot_be_met(ids: Sequence[str]) -> str:
    return f"{some_of(sorted(ids))} cannot {('be', 'both be', 'all be')[min(len(ids), 3) - 1]} met"


def _steps(count: int, step: Duration | None) -> str:
    return timed("one step" if count == 1 else f"{count} steps", count, step)


def _later(count: int, step: Duration | None) -> str:
    return f"{_steps(count, step)} later"
