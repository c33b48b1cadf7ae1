"""From a proof to its sentences: what to say, in which order, and of which step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from pytest_reqsanity.checks.explaining.essence import Essence
from pytest_reqsanity.checks.explaining.problem import Problem, Supposing
from pytest_reqsanity.checks.explaining.remarks import StoryLine, Voice
from pytest_reqsanity.logic.normal import operators as ops
from pytest_reqsanity.logic.normal.formula import FALSE, TRUE, Formula, all_of, always, eventually, stepped
from pytest_reqsanity.logic.rules import variables_in
from pytest_reqsanity.logic.syntax.expr import Expr, postorder
from pytest_reqsanity.logic.syntax.printer import format_expr

from .entailment import while_waiting
from .facts import Fact, Reason
from .search import Aids, Cases, Proof, cited_in, facts_behind, refute
from .timeline import START, Span, Time
from .vocabulary import Vocabulary

#: A supposition of no more operators and tests than this is told whole, though the proof may need less.
_SHORT = 8


def tell(proof: Proof, vocabulary: Vocabulary) -> list[StoryLine]:
    """Return the sentences of a proof, starting with what it supposes."""
    teller = _Teller(proof, vocabulary)
    teller.tell_facts(each for each in facts_behind(cited_in(proof)) if each.reason is Reason.SUPPOSED)
    teller.tell_proof(proof)
    return teller.sentences


class _Teller:
    """Collects the sentences of a proof.

    Invariant: a fact is told at most once, and after those that it rests on.
    """

    def __init__(self, proof: Proof, vocabulary: Vocabulary) -> None:
        self.sentences: list[StoryLine] = []
        self._vocabulary = vocabulary
        self._done: set[Fact] = set()
        #: The fact that was told last, and the step at which its sentence has left the reader, if at one.
        self._last: Fact | None = None
        self._focus: Time | None = None
        #: What the reader must have heard of. A rule is not among that, since its use is a sentence.
        self._cited = set(cited_in(proof))
        self._parts: defaultdict[Fact, list[Fact]] = defaultdict(list)
        for fact in sorted(facts_behind(self._cited), key=_age):
            self._cited.update(fact.support)
            if fact.parent and fact.reason is Reason.PART:
                self._parts[fact.parent].append(fact)
            elif fact.parent and not (fact.source and (fact.reason is Reason.RULE or _ends_a_wait(fact))):
                self._cited.add(fact.parent)

    def tell_proof(self, proof: Proof) -> None:
        """Tell what the proof rests on, and then its cases, or mark its last sentence as the clash."""
        before = len(self.sentences)
        self.tell_facts(proof.facts)
        if isinstance(proof, Cases):
            for position, (case, branch) in enumerate(proof.branches):
                self._done.add(case)
                self._say(case, Voice.NEXT_CASE if position else Voice.FIRST_CASE, self._needed(case))
                self.tell_proof(branch)
            return
        wholes = set(map(_whole, proof.facts))
        if len(self.sentences) == before and wholes != {self._last}:
            # A case clashes with what was told before it, so that is told again.
            self._tell(max(wholes - {self._last}, key=lambda fact: (bool(fact.source), fact.number)))
        is_absurd = wholes == {self._last}
        last = self.sentences[-1]
        # A rule that waits for an edge looks back too, but that is not what its sentence claims.
        is_at_the_start = proof.is_at_the_start and any(node.op == "Y" for node in postorder(last.claim))
        self.sentences[-1] = last._replace(
            clashes=not is_absurd, is_absurd=is_absurd, is_at_the_start=is_at_the_start
        )

    def tell_facts(self, facts: Iterable[Fact]) -> None:
        """Tell each fact after what it rests on. What an entry says outright comes where it is needed."""
        for fact in sorted(set(map(_whole, facts)), key=self._turn):
            if fact not in self._done:
                self._done.add(fact)
                self.tell_facts(fact.support)
                # What else the rule's entry says is not needed yet.
                if fact.parent and (
                    fact.parent in self._cited or _whole(fact.parent).reason is not Reason.GIVEN
                ):
                    self.tell_facts([fact.parent])
                self._tell(fact)

    def _turn(self, fact: Fact) -> tuple[bool, bool, int]:
        """Return a key that sorts given events first, then other given facts and derived ones."""
        is_given = fact.reason is Reason.GIVEN
        return is_given and self._needed(fact).op is not ops.EVENTUALLY, not is_given, fact.number

    def _tell(self, fact: Fact) -> None:
        """Add the sentence for one fact, unless it goes without saying."""
        claim = self._needed(fact)
        if fact.reason is Reason.SUPPOSED:
            claim = fact.formula if len(fact.formula.outline.nodes) <= _SHORT else claim
            if claim.op is ops.EVENTUALLY:
                self._say(fact, Voice.SUPPOSE_SOMETIME, claim, shown=claim.args[0])
            else:
                self._say(fact, Voice.SUPPOSE_FROM_THE_START, claim)
        elif claim is TRUE or fact.reason is Reason.LEMMA:
            return
        elif fact.reason is Reason.GIVEN:
            self._say(fact, Voice.STATE, claim)
        elif fact.reason is Reason.CASE:
            self._say(fact, Voice.SOMETIME, claim)
        elif _ends_a_wait(fact):
            assert fact.parent is not None
            self._say(fact, Voice.ENDS_A_WAIT, claim, while_waiting(fact.parent.formula))
        else:
            self._tell_rule(fact, claim)

    def _tell_rule(self, fact: Fact, claim: Formula) -> None:
        """Tell a rule's response, with its premise unless the sentence before has just shown that."""
        rule, premise, (first, last) = fact.parent, fact.premise, fact.span
        assert rule is not None
        while rule.reason is Reason.RULE and rule.parent and self._needed(rule) is TRUE:
            rule, premise = rule.parent, all_of([premise, rule.premise])
        if (
            (outer := _whole(rule)).reason is Reason.RULE
            and outer.span == fact.span
            and self._needed(outer) is TRUE
        ):
            premise = all_of([premise, outer.premise])  # What set off the wait, which no sentence has told.
        follows_on = first == self._focus and any(_whole(each) is self._last for each in fact.grounds)
        if follows_on and first == last:
            self._say(fact, Voice.SO, claim)
        elif fact.reason is Reason.RULE and _is_standing(rule):
            self._say(fact, Voice.WHENEVER, claim, premise)
        elif first != last:
            self._say(fact, Voice.MEANWHILE, claim, premise)
        else:
            self._say(fact, Voice.AT_FIRST if first == START else Voice.SOMETIME, claim, premise)

    def _say(
        self, fact: Fact, voice: Voice, claim: Formula, premise: Formula = TRUE, shown: Formula | None = None
    ) -> None:
        expr = self._vocabulary.expr
        condition = None if premise is TRUE else expr(premise)
        self.sentences.append(StoryLine(voice, expr(shown or claim), fact.source, condition))
        self._last, self._focus = fact, self._end_of(fact, claim)

    def _end_of(self, fact: Fact, claim: Formula) -> Time | None:
        """Return the one step that the claim is about in the end, if there is one."""
        while claim.op.arity == 1 and (claim.op.is_shift or claim.op.is_existential):
            if len(self._parts[fact]) != 1:
                return None
            fact, claim = self._parts[fact][0], claim.args[0]
        is_of_one_step = not any(node.op.is_future for node in claim.outline.nodes)
        return fact.span.first if is_of_one_step and fact.span.first == fact.span.last else None

    def _needed(self, fact: Fact) -> Formula:
        """Return the fact, weakened to what the proof uses of it."""
        formula, op = fact.formula, fact.formula.op
        if fact in self._cited:
            return formula
        parts = [needed for each in self._parts[fact] if (needed := self._needed(each)) is not TRUE]
        if not parts:
            return TRUE
        if op is ops.AND:
            return all_of(self._vocabulary.completed(parts, formula))
        if op.arity != 1 or (op.is_existential and len(parts) > 1):
            return formula
        if op is ops.ALWAYS or op is ops.EVENTUALLY:
            return always(all_of(parts)) if op is ops.ALWAYS else eventually(parts[0])
        return stepped(op, all_of(parts), formula.steps)


def _whole(fact: Fact) -> Fact:
    """Return the fact of which this one is a part, or itself."""
    while fact.reason is Reason.PART and fact.parent:
        fact = fact.parent
    return fact


def _ends_a_wait(fact: Fact) -> bool:
    return fact.reason is Reason.WAIT and fact.premise is TRUE


def _is_standing(rule: Fact) -> bool:
    """Return whether an entry demands the rule at every step, come what may."""
    return rule.span == Span(START, None) and _whole(rule).reason is Reason.GIVEN


def _age(fact: Fact) -> int:
    return fact.number


_MOST_ENTRIES = 9
_MOST_SENTENCES = 12
#: Of operators and names. A longer sentence is harder to read than the formulas.
_LONGEST_SENTENCE = 45


def find_story(problem: Problem, essences: Sequence[Essence]) -> list[StoryLine]:
    """Return a short story of why the essences show the problem, naming each of them; or no sentences."""
    if essences[0].constraint is FALSE:  # The types alone rule it out, so its own words are all there is.
        entry, written = essences[0][:2]
        demand = Expr("not", (written,)) if entry.group == "forbidden" else written
        return [StoryLine(Voice.STATE, demand, entry.id, is_absurd=True)]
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


def _without_repeats(sentences: list[StoryLine]) -> list[StoryLine]:
    told, kept = set(), []
    for each in sentences:
        words = each.source, format_expr(each.claim), each.premise and format_expr(each.premise)
        if each.voice is not Voice.WHENEVER or each.clashes or words not in told:
            kept.append(each)
        told.add(words if each.voice is Voice.WHENEVER else None)
    return kept


def _with_glosses(sentences: list[StoryLine]) -> list[StoryLine]:
    """Return the sentences, each with the definitions that it must spell out.

    That `taxiing` clashes with `!slow` shows only once both are known to be about `speed`.
    """
    names = [_names_in(each) for each in sentences]
    users: defaultdict[object, set[str | None]] = defaultdict(set)
    for name in chain(*names):
        for variable in variables_in(name):
            users[variable].add(name.alias)
    told: set[str | None] = {None}
    glossed = []
    for sentence, own in zip(sentences, names, strict=True):
        fresh = {each.alias: each for each in own if each.alias not in told}
        told.update(fresh)
        shared = [each for each in fresh.values() if any(len(users[v]) > 1 for v in variables_in(each))]
        glossed.append(sentence._replace(glosses=tuple(shared)))
    return glossed


def _names_in(sentence: StoryLine) -> list[Expr]:
    trees = filter(None, [sentence.premise, sentence.claim])
    nodes = (node for tree in trees for node in postorder(tree, stop_at=lambda each: bool(each.alias)))
    return [node for node in nodes if node.alias or node.op == "variable"]


def _length(sentence: StoryLine) -> int:
    trees = filter(None, [sentence.premise, sentence.claim])
    return sum(len(postorder(tree, stop_at=lambda node: bool(node.alias or node.written))) for tree in trees)
