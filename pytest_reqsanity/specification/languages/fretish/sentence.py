"""From a FRETish sentence to its clauses. Each error is at a word, and says what could stand there."""

from __future__ import annotations

from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Literal, TypeAlias, cast

from pytest_reqsanity.logic.syntax.expr import Expr
from pytest_reqsanity.logic.syntax.lexer import FormulaSyntaxError, is_word

from .expressions import QUALIFIERS, ExpressionParser, UnsupportedError

Scope: TypeAlias = Literal["", "in", "not in", "before", "after", "only in", "only before", "only after"]
Timing: TypeAlias = Literal[
    "immediately",
    "next",
    "always",
    "never",
    "eventually",
    "within",
    "for",
    "after",
    "until",
    "before",
    "finally",
]
#: Once one of these has begun, it lasts for ever.
_ENDLESS_SCOPES = ("", "after", "only before")

_MODE_WORDS = ("in", "during")
_SCOPE_WORDS = (*_MODE_WORDS, "while", "before", "after", "only", "except")
_SINGLE_WORDS: dict[str, Timing] = {
    **{"immediately": "immediately", "initially": "immediately", "always": "always", "never": "never"},
    **{"eventually": "eventually", "finally": "finally"},
}
_TIMEPOINTS: dict[str, Timing] = {
    "first": "immediately",
    "same": "immediately",
    "next": "next",
    "last": "finally",
}
_TIMING_WORDS = (*_SINGLE_WORDS, "within", "for", "after", "until", "before", "at")

_A_SCOPE = "a scope (`in`, `while`, `before`, `after`, `only`)"
_A_CONDITION = "a condition (`when`, `whenever`, `if`, `upon`, `unless`)"
_A_COMPONENT = "the component and `shall`, as in `the pump shall`"
_A_TIMING = (
    "a timing (`immediately`, `at the next timepoint`, `within`, `for`, `after`, `until`, `before`, "
    "`always`, `never`, `eventually`, `finally`)"
)


@dataclass(frozen=True, eq=False)
class Clauses:
    """The trees are as typed: `persisted` and the other functions that depend on the scope are nodes."""

    response: Expr
    scope: Scope = ""
    #: What the scope names: the `m` of `after m`.
    mode: Expr | None = None
    condition: Expr | None = None
    #: Whether the condition counts only where it becomes true, as with `when` and unlike `whenever`.
    is_edge: bool = False
    timing: Timing = "eventually"
    #: For `within`, `for` and `after`.
    steps: int = 0
    #: For `until` and `before`.
    stop: Expr | None = None
    #: As typed. Each is empty if the sentence leaves it out.
    scope_text: str = ""
    timing_text: str = ""

    @property
    def scope_can_end(self) -> bool:
        """Whether the steps that its scope covers may come to an end."""
        return self.scope not in _ENDLESS_SCOPES

    @property
    def is_only(self) -> bool:
        """Whether its scope starts with `only`, so that it demands the opposite outside the scope."""
        return self.scope.startswith("only")

    @property
    def parts(self) -> dict[str, Expr]:
        """By what their author would call them, in the sentence's order."""
        named = {
            "scope": self.mode,
            "condition": self.condition,
            "timing": self.stop,
            "response": self.response,
        }
        return {noun: tree for noun, tree in named.items() if tree}


class SentenceParser(ExpressionParser):
    """Reads a FRETish sentence into its clauses."""

    def sentence(self) -> tuple[Clauses, str]:
        """Read the whole sentence, and return its clauses and its component."""
        scope = self._scope()
        self.take(",")
        condition = self._condition()
        self.take(",")
        component = self._component(is_scoped=bool(scope), has_condition=bool(condition))
        self.take(",")
        if self.peek().lower() == "with" and self.peek(1).lower() == "probability":
            start = self.tokens[self.next][1]
            self.next += 2
            raise UnsupportedError(
                "it is probabilistic, and only certain duties are checked", start, self.end
            )
        timing = self._timing(scope.get("scope", ""))
        self.take(",")
        if not self.take("satisfy"):
            what = "`satisfy`" if timing else f"{_A_TIMING} or `satisfy`"
            raise self.expected(
                f"an operator or {what}" if "stop" in timing else what, self._hint("satisfy", *_TIMING_WORDS)
            )
        response = self.expression("the response: a condition such as `!valve`")
        if self.peek():
            word = self.peek().lower()
            advice = "; the timing stands before `satisfy`" if word in _TIMING_WORDS else ""
            if word in (*QUALIFIERS, "in", "during", "while"):
                advice = "; the scope and the condition stand before the component"
            raise self.expected("an operator or the end of the sentence", advice)
        return Clauses(response, **scope, **condition, **timing), component

    def _hint(self, *words: str) -> str:
        word = self.peek().lower()
        close = get_close_matches(word[:50], words, n=1, cutoff=0.7) if word not in words else []
        return f"; did you mean `{close[0]}`?" if close else ""

    def _typed_from(self, first: int) -> str:
        return " ".join(self.text[self.tokens[first][1] : self.end].split())

    def _scope(self) -> dict[str, Any]:
        """Read the scope, if there is one, and return its fields of `Clauses`."""
        prefix = self.take("only", "except")
        first, second, third = (self.peek(ahead).lower() for ahead in range(3))
        is_outside = prefix == "except"
        if first in ("when", "if") and second == "in":
            self.next += 1
        elif not prefix and (
            (first, second) == ("unless", "in")
            or (first in ("when", "if") and (second, third) == ("not", "in"))
        ):
            self.next += 1 + (second == "not")
            is_outside = True
        word = self.take(*_MODE_WORDS, "while", *(() if is_outside else ("before", "after")))
        if not word:
            if prefix:
                raise self.expected(
                    "`in`, `during` or `while`"
                    if is_outside
                    else "`in`, `during`, `while`, `before` or `after`"
                )
            return {}
        mode = self._mode(has_keyword=word != "while")
        kind = word if word in ("before", "after") else "not in" if is_outside else "in"
        scope = cast(Scope, f"only {kind}" if prefix == "only" else kind)
        return {"scope": scope, "mode": mode, "scope_text": self._typed_from(0)}

    def _mode(self, has_keyword: bool) -> Expr:
        """Read `m`, `mode m` or `m mode`. A variable may be called `mode` too, as in `in mode = run`."""
        if has_keyword and self.peek().lower() == "mode" and self.is_name(1) and not self._is_last_name(1):
            self.next += 1
        mode = self.expression("a mode or a condition", may_be_continued=True)
        if has_keyword and not self._is_last_name(0):
            self.take("mode")
        if mode.op == "name" and (owner := self.names.owners.get(mode.value)):
            subject = Expr("name", (), owner, None, mode.start, mode.end)
            return Expr("==", (subject, mode), None, None, mode.start, mode.end)
        return mode

    def _is_last_name(self, ahead: int) -> bool:
        """Return whether that token must be the component, as `shall` follows it and no component follows
        that.
        """
        after = self.peek(ahead + 2).lower()
        return self.peek(ahead + 1).lower() == "shall" and after in ("satisfy", ",", *_TIMING_WORDS)

    def _condition(self) -> dict[str, Any]:
        """Read the conditions, if there are any, and return their fields of `Clauses`."""
        if self.peek().lower() == "and" and self.peek(1).lower() in QUALIFIERS:
            self.next += 1
        whole, is_edge, joint = None, False, ""
        while qualifier := self.take(*QUALIFIERS):
            part = self.expression("a condition such as `level > 3`", may_be_continued=True)
            is_denied = qualifier == "unless"
            if self.take("is"):
                if not (truth := self.take("true", "false")):
                    raise self.expected("`true` or `false`", "; to compare, write `=` in place of `is`")
                is_denied ^= truth == "false"
            if is_denied:
                part = Expr("not", (part,), None, None, part.start, part.end)
            whole = Expr(joint or "and", (whole, part), None, None, whole.start, part.end) if whole else part
            is_edge |= qualifier != "whenever"
            self.take(",")
            if (joint := self.take("and", "or")) and self.peek().lower() not in QUALIFIERS:
                raise self.expected(_A_CONDITION)
        return {"condition": whole, "is_edge": is_edge} if whole else {}

    def _component(self, is_scoped: bool, has_condition: bool) -> str:
        shall_is_first = self.take("shall")
        if not (self.take("the") or shall_is_first or self._is_component()):
            raise self._no_component(is_scoped, has_condition)
        if not self.is_name():
            raise self.expected("the component's name")
        name = self.peek().strip('"“”„')
        self.next += 1
        if not shall_is_first and not (self.take("shall") or (self.take(",") and self.take("shall"))):
            raise self.expected(
                "`shall`", self._hint("shall") or "; a component's name is one word, or is quoted"
            )
        return name

    def _is_component(self) -> bool:
        """Return whether the component comes next.

        In a sentence with no `shall` at all, that is what the error should be about.
        """
        has_shall = any(token.lower() == "shall" for token, _ in self.tokens)
        is_misspelt = self._hint(*_SCOPE_WORDS, *QUALIFIERS)
        return self.is_name() and (
            "shall" in (self.peek(1).lower(), self.peek(1) == "," and self.peek(2).lower())
            or not (has_shall or is_misspelt)
        )

    def _no_component(self, is_scoped: bool, has_condition: bool) -> FormulaSyntaxError:
        follows_an_operand = (is_scoped or has_condition) and self.tokens[self.next - 1][0] != ","
        choices = ["an operator"] if follows_an_operand else [] if is_scoped or has_condition else [_A_SCOPE]
        word = self.peek().lower()
        advice = self._hint(*QUALIFIERS, *_SCOPE_WORDS, "the")
        if word in _SCOPE_WORDS:
            advice = "; a sentence has one scope, which comes first"
        elif not advice and is_word(word) and is_word(self.peek(1)) and word != "then":
            advice = "; a name of several words goes in double quotes"
        return self.expected(f"{', '.join([*choices, _A_CONDITION])} or {_A_COMPONENT}", advice)

    def _timing(self, scope: Scope) -> dict[str, Any]:
        """Read the timing, if there is one, and return its fields of `Clauses`."""
        first, word = self.next, self.take(*_TIMING_WORDS)
        if not word:
            return {}
        fields: dict[str, Any] = {"timing": _SINGLE_WORDS.get(word, word)}
        if word in ("within", "for", "after"):
            fields["steps"] = self.time(needs_unit=True)
        elif word in ("until", "before"):
            fields["stop"] = self.expression("a condition such as `level > 3`")
        elif word == "at":
            fields["timing"] = self._timepoint()
        if fields["timing"] == "finally" and scope in _ENDLESS_SCOPES:
            whose = (
                f"a scope with `{scope}`" if scope else "a sentence with no scope covers a behaviour, which"
            )
            raise UnsupportedError(
                f"`{self._typed_from(first)}` speaks of the scope's last step, but {whose} never ends, so "
                "this demands nothing; give it a scope that ends, such as `in MODE`, or another timing",
                self.tokens[first][1],
                self.end,
            )
        return {**fields, "timing_text": self._typed_from(first)}

    def _timepoint(self) -> Timing:
        if not self.take("the"):
            raise self.expected("`the`, as in `at the next timepoint`")
        if not (which := self.take(*_TIMEPOINTS)):
            raise self.expected("`first`, `same`, `next` or `last`")
        if not self.take("timepoint"):
            raise self.expected("`timepoint`")
        return _TIMEPOINTS[which]
