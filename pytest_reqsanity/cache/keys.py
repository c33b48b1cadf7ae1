"""Every key of the cache, so that what each kind of record rests on can be read in one place.

A key hashes meaning: a formula's digest covers its normal form and its variables' types. It must cover
all that its record depends on, unless the record is confirmed before use, as a trace is. Records that
quote the author's words also cover those. `engine` is a back end's name, or empty for the built-in one.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from hashlib import blake2b
from pathlib import Path
from typing import TYPE_CHECKING

from pytest_reqsanity.logic.normal.formula import Formula
from pytest_reqsanity.logic.traces.signals import Signal
from pytest_reqsanity.logic.traces.trace import Trace
from pytest_reqsanity.logic.variables import Variable

from .records import trace_record

if TYPE_CHECKING:
    from pytest_reqsanity.logic.syntax.durations import Duration
    from pytest_reqsanity.specification.model import Entry, Specification

#: The rooms whose code decides what a record holds. Results hold sentences, so their wording counts.
_ROOMS = ("logic", "specification", "cache", "solve", "checks", "report/text")


@cache
def engine_version() -> bytes:
    """Return a hash of the code that writes and reads records, so that no change to it can misread an old
    one.
    """
    package, version = Path(__file__).parents[1], blake2b(digest_size=16)
    # Every run pays for this, and with pathlib it takes nearly half as long again.
    for room in _ROOMS:
        for folder, subfolders, names in os.walk(package / room):
            subfolders[:] = sorted(name for name in subfolders if name != "__pycache__")
            for name in sorted(name for name in names if name.endswith(".py")):
                with open(os.path.join(folder, name), "rb", buffering=0) as source:
                    version.update(source.read().replace(b"\r\n", b"\n"))
    return version.digest()


def cache_key(*parts: bytes | str) -> bytes:
    """Return a hash of the parts and of the engine's version."""
    key = blake2b(engine_version(), digest_size=16)
    for part in parts:
        content = part if isinstance(part, bytes) else part.encode("utf-8", "surrogatepass")
        key.update(b",%d:%b" % (len(content), content))
    return key.digest()


def _digests(formulas: Iterable[Formula]) -> bytes:
    return b"".join([formula.digest for formula in formulas])


def base(engine: str, digests: Sequence[bytes]) -> bytes:
    """Return the key for a base trace of the formulas with these digests, which are sorted."""
    return cache_key(engine, "base", *digests)


def base_near(engine: str, digest: bytes) -> bytes:
    """Return the key for the base traces of all sets that hold this formula.

    One of them may nearly fit after an edit.
    """
    return cache_key(engine, "base near", digest)


def base_name(record: str) -> str:
    """Return the name by which patches know the base trace with this record."""
    return cache_key(record).hex()


def further_base(name: str) -> bytes:
    """Return the key for the trace that patches know by this name, and for its later, mended forms."""
    return cache_key("further base", name)


def goal(engine: str, formula: Formula) -> bytes:
    """Return the key for the patches that satisfy a goal, and the cores that contradict it."""
    return cache_key(engine, formula.digest)


def is_possible(engine: str, formula: Formula) -> bytes:
    """Return the key for whether the formula alone has a behaviour."""
    return cache_key(engine, "is possible", formula.digest)


def illustration(engine: str, formula: Formula, variables: Iterable[Variable]) -> bytes:
    """Return the key for a table of these variables in a behaviour of the formula."""
    return cache_key(engine, "illustration", formula.digest, ascii(_types(variables)))


def counterexample(engine: str, formula: Formula, broken: Formula, variables: Iterable[Variable]) -> bytes:
    """Return the key for such a table, and the step at which it fails the rule that is `broken`."""
    return cache_key("counterexample", illustration(engine, formula, variables), broken.digest)


def game(assumptions: Iterable[Formula], guarantees: Iterable[Formula], outputs: Iterable[Variable]) -> bytes:
    """Return a digest of exactly this game, as a part of other keys."""
    names = sorted(variable.name for variable in outputs)
    return cache_key("game", _digests(assumptions), _digests(guarantees), *names)


def winner(shape: str) -> bytes:
    """Return the key for whether the games of this shape are realizable."""
    return cache_key("winner", shape)


def breakable(shape: str) -> bytes:
    """Return the key for whether the system can falsify the assumptions of the games of this shape."""
    return cache_key("breakable", shape)


def unrealizable_sets(game_keys: Iterable[bytes], ranked: Iterable[Formula], limit: int) -> bytes:
    """Return the key for a finished enumeration, whose sets are stored as positions in `ranked`."""
    return cache_key("unrealizable sets", *game_keys, _digests(ranked), str(limit))


def situation(
    game_key: bytes,
    variables: Iterable[Variable],
    ids: Sequence[str],
    definitions: Mapping[Formula, str],
    triggers: Iterable[Formula],
    step: Duration | None,
) -> bytes:
    """Return the key for the explanation of a lost game."""
    names = sorted((name, formula.digest) for formula, name in definitions.items())
    return cache_key("situation", game_key, ascii((ids, names, _types(variables), step)), _digests(triggers))


def _types(variables: Iterable[Variable]) -> list[tuple[str, tuple[str, ...]]]:
    # The order of an enumeration's values is no part of its meaning, but it picks the values shown.
    return [(variable.signature, variable.values) for variable in variables]


def path_coverage(metric: str, assumed: Formula, described: Formula) -> bytes:
    """Return the key for a figure and its gaps.

    `metric` names Spot's version, on which the automata depend.
    """
    return cache_key(metric, assumed.digest, described.digest)


def suggestions(
    engine: str, metric: str, rounds: int, spec: Specification, offered: Iterable[Entry]
) -> bytes:
    """Return the key for a finished list of suggestions.

    It depends on neither the ids nor the order of the entries.
    """
    from pytest_reqsanity.logic.syntax.printer import (
        format_expr,  # The child process has no use for the printer.
    )

    def content(entry: Entry) -> tuple[str, ...]:
        assert entry.expr is not None
        return entry.group, entry.quantifier, entry.language, entry.sentence, format_expr(entry.expr)

    roles = sorted((signal.signature, name in spec.inputs) for name, signal in spec.variables.items())
    entries = sorted((*content(each), each.constraint.digest) for each in spec.entries if each.is_formalised)
    offers = sorted((*content(entry), entry.ltl) for entry in offered)
    return cache_key("suggestions", vocabulary(engine, spec), ascii((metric, rounds, roles, entries, offers)))


def results(engine: str, spec: Specification, max_findings: int | None) -> bytes:
    """Return the key for complete results on exactly this specification, each under a `result_name`.

    The texts, the types and the vocabulary fix the normal forms, so those need not be worked out.
    """
    entries: list[tuple[str, ...]] = [
        (each.id, each.group, each.quantifier, each.language, each.source)
        for each in spec.entries
        if each.is_formalised
    ]
    if spec.entries is not spec.compiled_entries:  # a hook has put them together
        entries += [(each.constraint.digest.hex(),) for each in spec.entries if each.is_formalised]
    described = entries, _types(spec.variables.values()), max_findings
    return cache_key("results", vocabulary(engine, spec), ascii((described, list(spec.definitions))))


def result_name(kind: str, subject: str | None, *settings: object) -> str:
    """Return the name of one result among the `results`.

    `settings` are whatever else the result depends on, that the key of `results` does not cover.
    """
    return f"{kind}{ascii(settings) if settings else ''} {subject}"


def explanation_name(kind: str, subject: str | None, spec: Specification, *settings: object) -> str:
    """Return a `result_name` for a result with its explanations. The findings are among the `settings`."""
    # A repair must spare the scenarios, and the variables that a recording names.
    scenarios = [(each.id, each.expect, each.steps) for each in spec.scenarios.values()]
    described = sorted(spec.inputs), scenarios, sorted(spec.mapped_variables), settings
    return result_name(f"{kind} explained", subject, cache_key(ascii(described)).hex())


def vocabulary(engine: str, spec: Specification) -> bytes:
    """Return a digest of what the words of any entry stand for, as a part of other keys."""
    return cache_key(ascii(sorted(spec.definitions.items())), str(spec.step), engine)


def kept_pass(vocabulary_key: bytes, kind: str, entry: Entry, names: Iterable[str]) -> bytes:
    """Return the key for an entry's passes, each with the `surroundings` that it had.

    `names` are the entry's variables.
    """
    described = kind, entry.group, entry.language, entry.source, sorted(names)
    return cache_key("kept pass", vocabulary_key, entry.constraint.digest, ascii(described))


def surroundings(variable: Variable, entries: Sequence[Entry], base_trace: Trace) -> bytes:
    """Return a digest of the entries that mention a variable, and of the base trace under them."""
    near = {variable}.union(*(entry.constraint.variables for entry in entries))
    return cache_key(
        ascii(variable.signature),
        b"".join(sorted(signal_digest(each, base_trace.signal(each)) for each in near)),
        *sorted(entry.constraint.digest + f"{entry.group} {entry.quantifier}".encode() for entry in entries),
    )


@lru_cache(maxsize=1 << 16)
def signal_digest(variable: Variable, own: Signal) -> bytes:
    """Return a digest of a variable's type, and of its signal in a base trace."""
    return cache_key(variable.signature, trace_record({variable: own}))


def all_surroundings(digests: Iterable[bytes]) -> str:
    return cache_key(b"|".join(digests)).hex()
