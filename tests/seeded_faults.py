"""Checks that the tests notice faults in the engine: `make seeded-faults`.

Each fault is one edit to a scratch copy of the package, after which the engine's tests must fail.
Arguments choose faults by the start of their descriptions.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
#: By the start of a module's path. One run each, the quickest first: a faulty engine can spend its whole
#: time limit on each later question.
TESTS = {
    "solve/bounded/timed_lasso": ["tests/solve/bounded/test_timed_lasso.py"],
    "solve/bounded/ramps": ["tests/solve/bounded/test_timed_lasso.py"],
    "solve/bounded/skeleton": ["tests/solve/bounded/test_skeleton.py"],
    "solve/axes": ["tests/solve/test_grid.py"],
    "solve/grid": ["tests/solve/test_grid.py"],
    "solve/digits": ["tests/solve/test_grid.py"],
    "solve/base_traces": ["tests/solve/test_bases.py"],
    "solve/tableau/fair_cycle": ["tests/solve/tableau"],
    "logic/traces/atom_truth": ["tests/logic"],
    "logic/traces/signals": ["tests/logic"],
    "checks/context": ["tests/checks/test_undecided.py"],
    "checks/quarantine": ["tests/checks/test_undecided.py"],
    "solve/games": ["tests/solve/games", "tests/checks/kinds/realizability"],
    "checks/kinds/realizability": ["tests/checks/kinds/realizability"],
    "checks/kinds/coverage/exercise": ["tests/plugin/test_runs_in_a_session.py"],
    "checks/kinds/coverage": ["tests/checks/kinds/coverage"],
    "checks/results": ["tests/checks/kinds/coverage"],
    "checks/kinds/changes": ["tests/checks/kinds/test_changes.py"],
    "checks/implication": ["tests/checks/kinds/test_changes.py"],
    "checks/explaining/story/facts": ["tests/checks/kinds/test_scenarios.py", "tests/checks/explaining"],
    "checks/explaining": ["tests/checks/explaining"],
    "checks/known_results": ["tests/checks/test_kept_passes.py"],
    "cache/keys": ["tests/checks/test_kept_passes.py", "tests/cache"],
    "runs/": ["tests/runs"],
    "logic/traces/bit_rows": ["tests/logic/test_evaluate.py"],
    "checks/kinds/scenario": ["tests/checks/kinds/test_scenarios.py"],
    "logic/normal/domains": ["tests/logic/test_domains.py"],
    "logic/normal/lowering": ["tests/logic"],
    "logic/normal/terms": ["tests/logic"],
    "logic/normal/atoms": ["tests/logic"],
    "specification/languages/fretish": ["tests/specification/languages/fretish"],
    "": ["tests/logic/test_evaluate.py", "tests/solve/test_methods_agree.py", "tests/solve/tableau", "tests/solve/bounded", "tests/solve/test_proofs_are_sound.py", "tests/checks", "tests/cache", "tests/solve"],
}  # fmt: skip

#: What the fault is, the module, and the text with its replacement.
FAULTS = [
    ("a `when` that counts at every step", "specification/languages/fretish/meaning.py", "has_condition and not self.clauses.is_edge", "has_condition"),
    ("a duty that outlasts its scope", "specification/languages/fretish/meaning.py", "return stretch.within(steps, response)", "return Segment().within(steps, response)"),
    ("a remainder that never wraps round", "logic/normal/atoms.py", "all_of if low <= high else any_of", "all_of"),
    ("run: the steps past the end count as met", "runs/truth.py", "op.is_future and not beyond", "False"),
    ("run: a violation is told a step late", "runs/truth.py", "Truth(self._atom, step + 1)", "Truth(self._atom, max(step, 1))"),
    ("run: `prev` sees the row before, not the step", "runs/comparisons.py", "np.minimum(held, atom.lookback + 1)", "np.minimum(held, 1)"),
    ("run: rounding decides a close sum", "runs/comparisons.py", "~(np.abs(excess) > slack)", "np.abs(excess) < 0"),
    ("run: a sum overflows", "runs/comparisons.py", "if size >= _ROOM_IN_AN_INT64:", "if False:"),
    ("run: a row counts before its time", "runs/logs/times.py", "np.ceil(exact - slack)", "np.floor(exact + slack)"),
    ("run: a rejected scenario passes by contradicting itself", "checks/kinds/scenario/check.py", "if context.rules_out(0, goal, clock):", "if False:"),
    ("run: a partial figure fails", "checks/kinds/coverage/exercise.py", '"skipped" if is_partial and may_skip else "failed"', '"failed"'),
    ("run: a story steps over a gap", "checks/explaining/story/facts.py", "end.plus(1)", "end.plus(2)"),
    ("a remainder that repeats with the loop", "logic/traces/atom_truth.py", "period *= atom.modulus // gcd(int(drift), atom.modulus)", "pass"),
    ("a conflict that keeps every guarantee", "checks/kinds/changes/check.py", "if not context.is_consistent(scope, self._clock):", "if False:"),
    ("a possibility that implies a rule", "checks/implication.py", "if entry.is_universal and not by.is_universal:", "if False:"),
    ("a dropped value that can still happen", "checks/implication.py", "() if OTHER_VALUE in declared.values else", "() if True else"),
    ("steps of another length, compared as steps", "checks/implication.py", "if steps_differ(home, other):", "if False:"),
    ("no fairness in the tableau", "solve/tableau/construction.py", "self.fairness.append(~bits[0])", "pass"),
    ("no fairness in the lasso", "solve/bounded/unrolling.py", "goes_on.append(self._in_the_loop(right))", "pass"),
    ("a counter's bound off by one", "solve/tableau/construction.py", "number(node.steps, len", "number(node.steps - 1, len"),
    ("a window's bound off by one", "solve/bounded/unrolling.py", "min(step + steps, last)", "min(step + steps - 1, last)"),
    ("the evaluator's bound off by one", "logic/traces/evaluate.py", "steps = min(steps, length)", "steps = min(steps - 1, length)"),
    ("a digest without types", "logic/variables.py", "(self.name, self.kind, sorted(self.values), str", "(self.name, str"),
    ("an enumeration that may have no value", "logic/normal/domains.py", "Link.EXACTLY_ONE if len(tests) == len(variable.values) else ", ""),
    ("a cache key without the goal", "cache/keys.py", "cache_key(engine, formula.digest)", "cache_key(engine)"),
    ("a stored trace believed unseen", "solve/oracle.py", " or not confirms(goal, witness.trace)", ""),
    ("a floating window that knows the past", "solve/bounded/window.py", "anchored = False", "anchored = True"),
    ("an induction without its base case", "solve/bounded/window.py", ", (anchored, at_start | {early: formula})", ""),
    ("a core reported unshrunk", "checks/lattice.py", "while core != needed:", "while False:"),
    ("a missing lasso taken for a proof", "solve/builtin/turns.py", "self._suspects = found.conjuncts or self._suspects", "return Core(self._region.owners(found.conjuncts))"),
    ("a hub's formulas left unchecked", "solve/pool.py", "self._violated_by(hubs, base) if hubs else ", ""),
    ("a pass kept though its surroundings changed", "checks/known_results.py", "self._digest(own, changes, clock) == digest", "True"),
    ("a kept pass blind to the base", "cache/keys.py", "signal(each)) for each in near", "signal(each)) for each in ()"),
    ("a kept pass blind to nearby formulas", "cache/keys.py", "entry.constraint.digest + f", "f"),
    ("a kept pass blind to groups", "cache/keys.py", "{entry.group} {entry.quantifier}", "{entry.quantifier}"),
    ("a kept pass blind to quantifiers", "cache/keys.py", "{entry.group} {entry.quantifier}", "{entry.group}"),
    ("a kept pass blind to its witnesses", "checks/known_results.py", "for variable in patch.signals", "for variable in ()"),
    ("a floating window that clamps previous values", "solve/bounded/unrolling.py", "max(each, 0) if self.anchored else each", "max(each, 0)"),
    ("a previous value read a step late", "solve/bounded/unrolling.py", "time - summand.delay for", "time - 2 * summand.delay for"),
    ("an induction whose base case is short", "solve/bounded/window.py", "ops.WITHIN, target, half)", "ops.WITHIN, target, half - 1)"),
    ("an induction whose step comes late", "solve/bounded/window.py", "ops.NEXT, target, half + 1)", "ops.NEXT, target, half)"),
    ("an induction without its step", "solve/bounded/window.py", "(floating, invariants | {late: formula}), ", ""),
    ("`prev` without its first value", "logic/normal/terms.py", "_previous(node, args[0], args[-1])", "_previous(node, args[0], args[0])"),
    ("`prev` of a sum read now", "logic/normal/atoms.py", "(name, delay + steps)", "(name, delay)"),
    ("`prev` of a choice decided now", "logic/normal/terms.py", "(stepped(ops.YESTERDAY, guard), term", "(all_of([negate(FIRST_STEP), guard]), term"),
    ("`abs` that never flips", "logic/normal/terms.py", "else number.is_negative()", "else FALSE"),
    ("`ite` with its branches swapped", "logic/normal/terms.py", "args[0]), args[1], args[2])", "args[0]), args[2], args[1])"),
    ("a system that moves first", "solve/games/winning.py", "moves.forall(self.arena.outputs).exists(self.arena.inputs)", "moves.exists(self.arena.inputs).forall(self.arena.inputs).forall(self.arena.outputs)"),
    ("an environment that need not keep its assumptions", "solve/games/winning.py", "gain = self.keeping & (", "gain = ("),
    ("a game's deadline off by one", "solve/games/arena.py", "number(steps + 1, len(left))", "number(steps, len(left))"),
    ("an approximate win taken for a proof", "solve/games/solving.py", "if winner is version.favours and not self._versions.leaves_no_doubt(version):", "if False:"),
    ("a past that helps the environment", "solve/games/separation.py", ".forall(self._past)", ".exists(self._past)"),
    ("`F G` assumed as `G F`", "solve/games/separation.py", "all(map(is_exact, encoding.assumptions))", "True"),
    ("a block peeled off with others' outputs", "checks/kinds/realizability/peeling.py", "None if with_all_outputs else groups", "None"),
    ("an impossible breach counted as coverage", "checks/kinds/coverage/signals.py", "if not self._context.rules_out(self.scope, goal, clock):", "if True:"),
    ("an enumeration's value with no obligation", "checks/kinds/coverage/obligations.py", "return signal.named_values if", "return signal.named_values[1:] if"),
    ("a shortfall rounded up to 100", "checks/results.py", "max(tenths, 1), 999)", "max(tenths, 1), 1000)"),
    ("a suggestion that kills a trigger", "checks/kinds/coverage/suggestions.py", "for goal in _must_stay_possible(other)", "for goal in ()"),
    ("a line that crosses its limit a step early", "logic/traces/atom_truth.py", "return steps + (atom_holds(", "return steps + 0 * (atom_holds("),
    ("a drift that the evaluator ignores", "logic/traces/atom_truth.py", "if atom.summands or only.drift:", "if atom.summands:"),
    ("a drift past a type's limit", "logic/traces/signals.py", "self.drift > 0 and variable.maximum is not None", "False"),
    ("a stretch that a deadline does not count", "solve/bounded/timed_lasso.py", "[distance[beyond], self._extra[here]]", "[distance[beyond]]"),
    ("a comparison that a drift leaves behind", "solve/bounded/ramps.py", "solver.add([-literal, -self._recurs[step], lasts])\n            if step:", "if step:"),
    ("a clash forbidden with a literal missing", "solve/bounded/skeleton.py", "self._solver.add(list(clause))", "self._solver.add(list(clause[1:]))"),
    ("a sum that loses its carries", "solve/digits.py", "number == len(here)", "number == 1"),
    ("a grid with nothing beyond its end", "solve/axes.py", "is_last if opens_up else FALSE", "FALSE"),
    ("a cell that does not reach the next point", "solve/grid.py", "terms.append(([cell.is_between], weight))", "pass"),
    ("a grid's doubts settled the wrong way", "solve/games/encoding.py", "if is_lenient else", "if not is_lenient else"),
    ("paths squared only once", "solve/tableau/fair_cycle.py", "while leads_to != shorter:", "for _ in range(1):"),
    ("a definition that may pass its type's limits", "solve/games/versions.py", "guarantees + bounds", "guarantees"),
    ("a window shortened against the favoured player", "solve/games/versions.py", "if weakens != (", "if weakens == ("),
    ("a scope's end seen a step early", "solve/games/scoped_windows.py", "nf.stepped(ops.YESTERDAY, node)", "node"),
    ("a promise that outlives its scope", "solve/games/arena.py", "~self.truth(countdown.release)", "self.true"),
    ("a shape blind to the order of thresholds", "solve/games/shape.py", "sorted(tests, key=tightness) if len(tests) > 1 else tests", "tests"),
    ("a shape blind to roles", "solve/games/shape.py", "(variable in outputs, ", "("),
    ("a policy that the leaders cannot keep", "checks/kinds/realizability/leaders.py", "if self._can_keep([*policy, promise], clock):", "if True:"),
    ("leaders that see their followers at once", "checks/kinds/realizability/leaders.py", "nf.stepped(ops.NEXT, node) if", "node if"),
    ("a rule left asleep when its output is freed", "checks/kinds/realizability/idle_outputs.py", "for each in freed for", "for each in () for"),
    ("a stored base believed unseen", "solve/base_traces.py", "pool.judge_patch(Trace(signals, pool.base.trace))", "Witness(Trace(signals, pool.base.trace), 0)"),
    ("a neighbour that trusts an undecided number", "checks/quarantine.py", "return FALSE if node.atom", "return node if node.atom"),
    ("a strengthened formula taken for a proof", "checks/quarantine.py", "if isinstance(answer, Core) and answer.subset & self._neighbours:", "if False:"),
    ("a trigger cut off from its undecided part", "checks/context.py", "written = entry.lowering.variables", "written = entry.constraint.variables"),
    ("an essence that is not proved", "checks/explaining/essence.py", "        if remains:\n", "        if True:\n"),
    ("an essence that drops a condition", "checks/explaining/layout.py", '"and": Polarity.POSITIVE, "or": Polarity.NEGATIVE', '"or": Polarity.POSITIVE, "and": Polarity.NEGATIVE'),
    ("an explanation's repair that kills a trigger", "checks/explaining/repairs/effects.py", "if was_possible and not is_possible:", "if False:"),
    ("an explanation's repair that leaves the problem", "checks/explaining/repairs/search.py", " and self._problem.is_cured_by(edited)", ""),
    ("an explanation's deadline a step too soon", "checks/explaining/story/inference.py", "time.plus(formula.steps) if", "time.plus(formula.steps - 1) if"),
]  # fmt: skip


def is_noticed(module, old, new):
    with tempfile.TemporaryDirectory() as scratch:
        for folder in ("pytest_reqsanity", "tests", "benchmarks", "docs"):
            shutil.copytree(
                ROOT / folder, Path(scratch, folder), ignore=shutil.ignore_patterns("__pycache__")
            )
        path = Path(scratch, "pytest_reqsanity", module)
        source = path.read_text()
        if source.count(old) != 1:
            sys.exit(f"{module} no longer has exactly one {old!r}")
        path.write_text(source.replace(old, new))
        suites = next(suites for start, suites in TESTS.items() if module.startswith(start))
        command = [sys.executable, "-m", "pytest", "-xq"]
        runs = (subprocess.run([*command, tests], cwd=scratch, capture_output=True) for tests in suites)
        return any(run.returncode == 1 for run in runs)


if __name__ == "__main__":
    if subprocess.run(
        [sys.executable, "-m", "pytest", "-xq", "-n2"], cwd=ROOT, capture_output=True
    ).returncode:
        sys.exit("The tests fail with no fault.")
    missed = 0
    for description, *edit in FAULTS:
        if not description.startswith(tuple(sys.argv[1:]) or ""):
            continue
        noticed = is_noticed(*edit)
        missed += not noticed
        print(f"{'noticed' if noticed else 'MISSED '}  {description}", flush=True)
    sys.exit(missed)
