"""One finding's essence, story and repairs."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from pytest_reqsanity.checks import registry
from pytest_reqsanity.checks.checker import Checker
from pytest_reqsanity.checks.context import Context
from pytest_reqsanity.checks.examples import first_preferred
from pytest_reqsanity.checks.results import Finding, Result
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import TRUE, Formula, all_of, always, eventually, negate, stepped
from pytest_reqsanity.solve.runtime.clock import Clock
from pytest_reqsanity.solve.runtime.errors import UndecidedError

from .essence import Essence, find_essences
from .problem import Problem, Supposing
from .questions import Questions
from .remarks import StoryLine, Told
from .repairs.effects import Effects
from .repairs.rewording import Rewording
from .repairs.search import RepairSearch
from .story.telling import find_story


class FindingExplainer:
    """Explains one finding at a time, and shares what it learns among those of a specification."""

    def __init__(self, checker: Checker) -> None:
        context = checker.context
        if not context.has_base_trace:
            # A search for the base that is cut short here must not count as one that the checks have made.
            context = Context(checker.spec, checker.options, checker.cache, checker.stats, checker.say)
            checker.cleanups.callback(context.close)
        self._context, self._questions = context, Questions(context)
        self._rewording, self._effects = Rewording(checker.spec), Effects(self._questions)

    def explained(self, result: Result, finding: Finding, clock: Clock) -> Finding:
        """Return the finding with its essence, story, illustration and repairs, as far as the time allows."""
        self._questions.clock = clock
        problem_of = registry.checks()[result.kind].problem
        assert problem_of is not None
        problem: Problem = problem_of(self._questions, result, finding)
        essences = find_essences(problem, list(map(self._rewording.layout, problem.entries)))
        cuts = {each.entry.id: each.cuts for each in essences if each.cuts}
        finding = replace(finding, essence={each.entry.id: each.text for each in essences}, cuts=cuts)
        story = find_story(problem, essences)
        if story:
            finding = replace(finding, story=self._words(story, problem))
        finding = self._illustrated(finding, problem, essences, story)
        with suppress(UndecidedError):
            if problem.editable:
                self._context.prepare(self._questions.attempt())
                finding = replace(
                    finding, repairs=RepairSearch(problem, self._rewording, self._effects).run(cuts)
                )
        return finding

    def _words(self, story: list[StoryLine], problem: Problem) -> tuple[str, ...]:
        """Return the story's sentences in English."""
        context = self._context
        broken = problem.subject.id if problem.subject and problem.supposing is Supposing.A_BREACH else ""
        of_inputs, of_steps = (problem.supposing is each for each in (Supposing.INPUTS, Supposing.A_SCENARIO))
        return tuple(
            context.say(Told(each, context.spec.step, broken, of_inputs, of_steps)) for each in story
        )

    def _illustrated(
        self, finding: Finding, problem: Problem, essences: list[Essence], story: list[StoryLine]
    ) -> Finding:
        """Return the finding with a behaviour that meets all its entries but the one that the story ends
        with.

        There is one, since the set is minimal. A finding that has a trace or a play needs none.
        """
        if finding.trace or problem.supposing is Supposing.INPUTS:  # The play is its diagram.
            return finding
        told = [each.source for each in story if each.source] or finding.ids
        last = next(each for each in essences if each.entry.id == told[-1])
        rest = all_of([problem.goal, *(each.constraint for each in essences if each is not last)])
        preferences = _preferences_for_a_clash(problem.goal, last.constraint) if rest.variables else ()
        if found := first_preferred(
            rest, preferences, partial(self._questions.illustrate, also=last.constraint)
        ):
            return replace(finding, illustration=found[1], broken=last.entry.id)
        return finding


def _preferences_for_a_clash(goal: Formula, broken: Formula) -> list[Formula]:
    """Return what an illustration should also show, the best first: the event once, and the broken rule kept
    at some step.
    """
    if goal.op is not ops.EVENTUALLY:
        return list(dict.fromkeys([eventually(broken), TRUE]))
    event = goal.args[0]
    once = all_of([negate(event), stepped(ops.NEXT, event), stepped(ops.NEXT, always(negate(event)), 2)])
    return [all_of([once, eventually(broken)]), once, TRUE]
