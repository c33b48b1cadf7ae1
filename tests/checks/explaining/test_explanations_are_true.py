"""On seeded random specifications, each claim of an explanation is put to the checks afresh, as text."""

import pytest

from pytest_reqsanity.checks.explaining import one_finding
from pytest_reqsanity.checks.explaining.remarks import Voice
from pytest_reqsanity.checks.explaining.story.search import Aids, refute
from pytest_reqsanity.checks.explaining.story.vocabulary import Vocabulary
from pytest_reqsanity.logic.normal.formula import TRUE
from pytest_reqsanity.logic.rules import looks_ahead
from pytest_reqsanity.logic.syntax.printer import format_expr
from tests.checks.explaining.random_sets import (
    analysis_with,
    can_hold,
    explained_findings,
    random_entries,
    results_of,
)
from tests.support.seeds import seeds

pytestmark = pytest.mark.slow

#: Each test takes a batch, so that it can tell that it had something to check.
BATCHES = [range(first, first + 50) for first in range(0, len(seeds(200)), 50)]


def formula_of(keys):
    return format_expr(analysis_with({"E": keys}).spec.entries[0].expr)


def sets_of(results, finding_type):
    return {(r.subject, frozenset(f.ids)) for r in results for f in r.findings if f.type == finding_type}


@pytest.mark.parametrize("batch", BATCHES)
def test_essences_follow_from_their_entries_and_still_show_the_problem(batch):
    shortened = 0
    for seed in batch:
        entries = random_entries(seed)
        for result, finding in explained_findings(seed):
            assert tuple(finding.essence) == finding.ids
            for name, essence in finding.essence.items():
                assert not can_hold(entries[name], f"!({essence})"), (seed, name)
            shortened += len(finding.cuts)
            essences = finding.essence.values()
            if finding.type == "conflict":
                assert not can_hold(*essences), seed
            elif finding.type == "implied":
                assert not can_hold(*essences, f"!({formula_of(entries[result.subject])})"), seed
            elif finding.type == "unrealizable":
                with analysis_with({name: {"ltl": ltl} for name, ltl in finding.essence.items()}) as analysis:
                    assert analysis.realizability().outcome != "passed", seed
            elif not finding.scope and finding.noun != "scope":
                # With no operator of time around it, a trigger counts at the first step alone.
                is_a_rule = formula_of(entries[result.subject]).startswith("G(")
                assert not can_hold(*essences, f"{'F' if is_a_rule else ''}({finding.part})"), seed
    assert shortened >= 5


@pytest.mark.parametrize("batch", BATCHES)
def test_each_repair_removes_its_finding_and_brings_no_new_one(batch):
    tried = 0
    for seed in batch:
        entries, after_edit = random_entries(seed), {}
        before = results_of(entries) if explained_findings(seed) else []
        for result, finding in explained_findings(seed):
            assert len(finding.repairs) <= 3
            for repair in finding.repairs:
                language = "fretish" if repair.fretish else "pattern" if repair.pattern else "ltl"
                keys = {language: getattr(repair, language)}
                keys["quantifier"] = entries[repair.id].get("quantifier", "forall")
                edit = seed, repair.id, keys[language]
                if edit not in after_edit:
                    after_edit[edit] = results_of({**entries, repair.id: keys})
                    assert can_hold(f"!({repair.ltl})"), edit
                    assert not can_hold(f"({repair.ltl}) xor ({formula_of(keys)})"), edit
                after, tried = after_edit[edit], tried + 1
                gone = result.subject, frozenset(finding.ids)
                assert gone not in sets_of(after, finding.type), edit
                assert sets_of(after, "conflict") <= sets_of(before, "conflict"), edit
                if "others remain" not in repair.message and result.subject:
                    assert (
                        result.subject not in dict(sets_of(after, "dead-trigger"))
                        or finding.type == "implied"
                    )
                # A conflict hides dead triggers. The edit answers for those that the rest does not cause.
                rest = {name: each for name, each in entries.items() if name != repair.id}
                for subject, ids in sets_of(after, "dead-trigger"):
                    if subject not in dict(sets_of(before, "dead-trigger")) and repair.id in ids:
                        assert subject in dict(sets_of(results_of(rest), "dead-trigger")), edit
    assert tried >= 20


def claim_of(sentence, previous):
    """What the sentence says, as a formula for the first step. None where that cannot be put so."""
    claim = f"({format_expr(sentence.claim)})"
    premise = f"({format_expr(sentence.premise)})" if sentence.premise else "true"
    here = "true"
    if previous and previous.voice is not Voice.STATE and not looks_ahead(previous.claim):
        here = f"({format_expr(previous.claim)})" if "O" not in format_expr(previous.claim) else here
        here = "true" if "Y" in here or "Z" in here else here
    return {
        Voice.SUPPOSE_SOMETIME: f"F{claim}",
        Voice.SUPPOSE_FROM_THE_START: claim,
        Voice.STATE: claim,
        Voice.WHENEVER: f"G({premise} -> {claim})",
        Voice.AT_FIRST: f"{premise} & {claim}",
        Voice.SOMETIME: f"F({premise} & {claim})",
        Voice.ENDS_A_WAIT: f"F{claim}",
        Voice.SO: f"F({here} & {claim})",
    }.get(sentence.voice)


@pytest.mark.parametrize("batch", BATCHES)
def test_each_sentence_follows_from_the_entries_named_so_far(batch, monkeypatch):
    stories, find_story = [], one_finding.find_story
    monkeypatch.setattr(
        one_finding, "find_story", lambda *args: stories.append(find_story(*args)) or stories[-1]
    )
    monkeypatch.setattr(one_finding.RepairSearch, "run", lambda search, cuts: ())
    checked = 0
    for seed in batch:
        entries = random_entries(seed)
        stories.clear()
        results_of(entries, explain=600)
        for story in stories:
            grounds = []
            for previous, sentence in zip([None, *story], story, strict=False):
                if sentence.voice is Voice.FIRST_CASE:
                    break
                claim = claim_of(sentence, previous)
                if sentence.voice in (Voice.SUPPOSE_SOMETIME, Voice.SUPPOSE_FROM_THE_START):
                    grounds.append(claim)
                    continue
                own = [entries[sentence.source]] if sentence.source else []
                grounds += own
                # A rule must be its entry's own. Anything would follow from a set that clashes.
                source = own if sentence.voice in (Voice.STATE, Voice.WHENEVER) else grounds
                if claim:
                    assert not can_hold(*source, f"!({claim})"), (seed, claim)
                    checked += can_hold(*source)
    assert checked >= 20


@pytest.mark.parametrize("batch", BATCHES)
def test_no_story_is_found_for_what_can_hold(batch):
    """A minimal set without one of its entries is as near to a clash as can be."""
    tried = 0
    for seed in batch:
        entries = random_entries(seed)
        for ids in {finding.ids for _, finding in explained_findings(seed)} | {tuple(entries)}:
            for trigger in ("true", "F go", "F halt", "F(go & halt)"):
                chosen = {name: entries[name] for name in ids} | {"": {"ltl": trigger}}
                if can_hold(*chosen.values()):
                    spec = analysis_with({name or "S": keys for name, keys in chosen.items()}).spec
                    given = {entry.id: entry.constraint for entry in spec.entries}
                    excuses = {entry.id: Vocabulary().learn(entry.expr) for entry in spec.entries}
                    assert refute(TRUE, given, Aids(excuses, lambda formulas: True)) is None, (seed, ids)
                    tried += 1
    assert tried >= 20
