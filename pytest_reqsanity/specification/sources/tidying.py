"""Shorter forms, with the same meaning, of what formula generators write."""

from __future__ import annotations

from pytest_reqsanity.logic.syntax.expr import Expr

from .expressions import common_meaning, rewrite


def tidy(root: Expr) -> Expr:
    known: dict[tuple[object, ...], Expr] = {}

    def shared(node: Expr) -> Expr:
        # Equal trees become one object, so that the rules can compare them with `is`.
        node = _shorter(common_meaning(node))
        return known.setdefault((node.op, node.args, node.value, type(node.value), node.bounds), node)

    return rewrite(root, shared)


def _shorter(node: Expr) -> Expr:
    match node:
        case Expr(op="not", args=(Expr(op="not", args=(inner,)),)):
            return inner
        case Expr(op="not", args=(Expr(op="true" | "false" as constant),)):
            return Expr("false" if constant == "true" else "true")
        case Expr(op="X" | "F" | "G", args=(Expr(op="true" | "false") as constant,)):
            return constant
        case Expr(op="and" | "or"):
            return _junction(node)
        case Expr(op="->", args=(Expr(op="false"), _) | (_, Expr(op="true"))):
            return Expr("true")
        case Expr(op="->", args=(Expr(op="true"), response)):
            return response
        case Expr(op="R", args=(Expr(op="false"), body)):
            return _shorter(Expr("G", (body,), bounds=node.bounds))
        case Expr(op="U", args=(Expr(op="true"), goal)):
            return _shorter(Expr("F", (goal,), bounds=node.bounds))
        case Expr(op="R", args=(stop, Expr(op="or", args=options)), bounds=None):
            stops = stop.args if stop.op == "or" else (stop,)
            held = tuple(option for option in options if option not in stops)
            if held and set(stops) <= set(options):
                return Expr("W", (held[0] if len(held) == 1 else Expr("or", held), stop))
        case Expr(op="G", args=(Expr(op="or", args=(Expr(op="not", args=(start,)), Expr(op="X") as then)),)):
            # As an implication it has a trigger, which vacuity can ask about.
            return Expr("G", (Expr("->", (start, then)),), bounds=node.bounds)
    return node


def _junction(node: Expr) -> Expr:
    neutral, decisive = ("true", "false") if node.op == "and" else ("false", "true")
    if any(arg.op == decisive for arg in node.args):
        return Expr(decisive)
    args = [arg for arg in node.args if arg.op != neutral]
    if node.op == "or":
        for_ever = {arg.args[0] for arg in args if arg.op == "G" and not arg.bounds}
        args = [
            Expr("W", arg.args) if arg.op == "U" and not arg.bounds and arg.args[0] in for_ever else arg
            for arg in args
        ]
        # `G p` adds nothing to `p W q` or to `G[a..b] p`.
        weaker = {arg.args[0] for arg in args if arg.op == "W" or (arg.op == "G" and arg.bounds)}
        args = [arg for arg in args if not (arg.op == "G" and not arg.bounds and arg.args[0] in weaker)]
    if len(args) < 2:
        return args[0] if args else Expr(neutral)
    return Expr(node.op, tuple(args))
