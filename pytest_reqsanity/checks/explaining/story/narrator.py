"""A problem's story, if it has a short one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

from pytest_reqsanity.checks.explaining.essence import Essence
from pytest_reqsanity.checks.explaining.problem import Problem, Supposing
from pytest_reqsanity.checks.explaining.remarks import Sentence, Voice
from pytest_reqsanity.logic.normal.formula import FALSE
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.printer import format_expr

from .search import Aids, refute
from .telling import tell
from .vocabulary import Vocabulary

_MOST_ENTRIES = 9
_MOST_SENTENCES = 12
#: Of operators and names. A longer sentence is harder to read than the formulas.
_LONGEST_SENTENCE = 45


def find_story(problem: Problem, essences: Sequence[Essence]) -> list[Sentence]:
    if essences[0].constraint is FALSE:  # The types alone rule it out, so its own words are all there is.
        entry, written = essences[0][:2]
        demand = Expr("not", (written,)) if entry.group == "forbidden" else written
        return [Sentence(Voice.STATE, demand, entry.id, is_absurd=True)]
    if len(essences) > _MOST_ENTRIES:
        return []
    vocabulary = Vocabulary()
    excuses = {each.entry.id: vocabulary.learn(each.tree) for each in essences}
    given = {each.entry.id: each.constraint for each in essences}
    for supposed, tree in problem.suppositions():
        if tree is not None:
            (vocabulary.learn_tests if problem.supposing is Supposing.INPUTS else vocabulary.learn)(tree)
        proof = refute(supposed, given, Aids(excuses, problem.questions.are_possible))
        sentences = tell(proof, vocabulary) if proof else []
        # A rule is often set off at several steps of a scenario, and is told once.
        is_of_steps = problem.supposing is Supposing.A_SCENARIO
        sentences = _without_repeats(sentences) if is_of_steps else sentences
        is_whole = {each.source for each in sentences}.issuperset(given)
        if (
            is_whole
            and len(sentences) <= _MOST_SENTENCES
            and max(map(_length, sentences[is_of_steps:]), default=0) <= _LONGEST_SENTENCE
        ):
            return _with_glosses(sentences)
    return []


def _without_repeats(sentences: list[Sentence]) -> list[Sentence]:
    told, kept = set(), []
    for each in sentences:
        words = each.source, format_expr(each.claim), each.premise and format_expr(each.premise)
        if each.voice is not Voice.WHENEVER or each.clashes or words not in told:
            kept.append(each)
        told.add(words if each.voice is Voice.WHENEVER else None)
    return kept


def _with_glosses(sentences: list[Sentence]) -> list[Sentence]:
    """That `taxiing` clashes with `!slow` shows only once both are known to be about `speed`."""
    names = [_names_in(each) for each in sentences]
    users: defaultdict[object, set[str | None]] = defaultdict(set)
    for name in chain(*names):
        for variable in _variables_of(name):
            users[variable].add(name.alias)
    told: set[str | None] = {None}
    glossed = []
    for sentence, own in zip(sentences, names, strict=True):
        fresh = {each.alias: each for each in own if each.alias not in told}
        told.update(fresh)
        shared = [each for each in fresh.values() if any(len(users[v]) > 1 for v in _variables_of(each))]
        glossed.append(sentence._replace(glosses=tuple(shared)))
    return glossed


def _names_in(sentence: Sentence) -> list[Expr]:
    trees = filter(None, [sentence.premise, sentence.claim])
    nodes = (node for tree in trees for node in postorder(tree, stop_at=lambda each: bool(each.alias)))
    return [node for node in nodes if node.alias or node.op == "variable"]


def _variables_of(name: Expr) -> list[object]:
    return [node.value for node in postorder(name) if node.op == "variable"]


def _length(sentence: Sentence) -> int:
    trees = filter(None, [sentence.premise, sentence.claim])
    return sum(len(postorder(tree, stop_at=lambda node: bool(node.alias or node.written))) for tree in trees)
