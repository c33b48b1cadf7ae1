"""A problem's story, if it has a short one."""

from __future__ import annotations

from collections.abc import Sequence

from pytest_reqsanity.checks.explaining.essence import Essence
from pytest_reqsanity.checks.explaining.problem import Problem, Supposing
from pytest_reqsanity.checks.explaining.remarks import Sentence, Voice
from pytest_reqsanity.logic.formula import FALSE
from pytest_reqsanity.logic.syntax import Expr, postorder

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
        is_whole = {each.source for each in sentences}.issuperset(given)
        if (
            is_whole
            and len(sentences) <= _MOST_SENTENCES
            and max(map(_length, sentences)) <= _LONGEST_SENTENCE
        ):
            return sentences
    return []


def _length(sentence: Sentence) -> int:
    trees = filter(None, [sentence.premise, sentence.claim])
    return sum(len(postorder(tree, stop_at=lambda node: bool(node.alias or node.written))) for tree in trees)
