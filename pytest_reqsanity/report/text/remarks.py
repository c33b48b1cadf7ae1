"""The words for the remarks that any check may make. Each check's wording registers its own here."""

from __future__ import annotations

from functools import singledispatch

from pytest_reqsanity.checks import remarks

from .phrases import some_of, timed

NO_VERDICT = "There is no verdict: "


@singledispatch
def words(remark: object) -> str:
    """Return a remark in words. Each type of remark registers its own function."""
    raise TypeError(f"there are no words for {type(remark).__qualname__}")


@words.register
def _as_it_stands(reason: str) -> str:
    """Return a solver's own reason as it is."""
    return reason


@words.register
def _more_than(remark: remarks.MoreThan) -> str:
    return f"there are more than {remark.limit}"


@words.register
def _partial_list(remark: remarks.PartialList) -> str:
    return f"The list is partial: {words(remark.shortfall)}."


@words.register
def _not_narrowed(remark: remarks.NotNarrowed) -> str:
    ids = ", ".join(remark.ids)
    return f"This is proved of {ids} together, but not narrowed to a minimal set: {words(remark.shortfall)}."


@words.register
def _inconsistent(remark: remarks.Inconsistent) -> str:
    what = "assumptions" if remark.assumptions_alone else "constraints"
    return f"The {what} are inconsistent. Resolve their conflicts first."


@words.register
def _no_verdict(remark: remarks.NoVerdict) -> str:
    return f"{NO_VERDICT}{words(remark.cause)}."


@words.register
def _consistency_unknown(remark: remarks.ConsistencyUnknown) -> str:
    return f"{remark.cause} before the constraints were known to be consistent"


@words.register
def _needless_waiver(remark: remarks.NeedlessWaiver) -> str:
    return f"The {remark.kind} waiver of {remark.entry_id} no longer hides anything. Remove it."


@words.register
def _endless_numbers(remark: remarks.EndlessNumbers) -> str:
    names = sorted(f"`{name}`" for name in remark.names)
    return (
        f"The likely cause is `prev` in {some_of(remark.ids, 6)}: no amount of time settles every "
        "question about a number that has endlessly many values. If it is true of the system, declare "
        f"{some_of(names, 6)} as `int` with a `min` and a `max`, and say what happens at those limits."
    )


@words.register
def _stuck_on(remark: remarks.StuckOn) -> str:
    return f"The search was stuck on {some_of(remark.ids, 8)}."


@words.register
def _long_bound(remark: remarks.LongBound) -> str:
    bound = timed(f"{remark.steps:,} steps", remark.steps, remark.step)
    return f"{remark.entry_id} has a bound of {bound}; a longer step would shorten it."


@words.register
def _more_time_may_help(remark: remarks.MoreTimeMayHelp) -> str:
    return "Raise --reqsanity-timeout, or run it again: the cache keeps what was settled."


@words.register
def _progress(remark: remarks.Progress) -> str:
    return f"{remark.status or 'searching'}, {remark.seconds:.0f} s"


@words.register
def _sets_found(remark: remarks.SetsFound) -> str:
    return f"{remark.number} found, looking for more"
