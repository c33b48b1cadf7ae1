"""The `reqsanity` command. The checks themselves run under pytest."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

from .api.gate.settings import read_seconds
from .api.schema import schema_text
from .report.text.escaping import for_log, one_line
from .report.text.phrases import count, listing
from .specification.errors import SpecificationError
from .specification.sources.catalogue import FORMATS
from .specification.sources.conversion import Imported, import_file
from .specification.sources.reading import ROLES, Selection
from .specification.sources.writing import printable


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit status: 0, or 1 after an error. Wrong usage exits with 2."""
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console's code page may lack the letters of a requirement.
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments.command == "schema":
        sys.stdout.write(schema_text())
        return 0
    if arguments.command == "explain":
        return _explain(arguments.file, arguments.id, arguments.timeout)
    try:
        if arguments.command == "examples":
            return _examples(arguments.file, arguments.out, arguments.force, arguments.timeout)
        components = import_file(arguments.file, arguments.format, _selection(arguments))
        _write(components, arguments.out, arguments.force)
    except SpecificationError as error:
        _say(f"error: {error}", sys.stderr)
    except OSError as error:
        _say(f"error: {error.filename or arguments.out}: {error.strerror}", sys.stderr)
    else:
        return 0
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="reqsanity", description="Tools for requirement files. To check the files, run pytest."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    summary = "turn another tool's requirements into .req.yaml files"
    importer = commands.add_parser("import", help=summary, description=summary)
    importer.add_argument("file", type=Path, metavar="FILE", help="a file, or a Doorstop folder")
    importer.add_argument("--format", choices=FORMATS, help="the format of FILE, if it is not detected")
    for option, convert, metavar, purpose in (
        ("--field", _role_and_field, "KEY=NAME", f"the field that holds one of {', '.join(ROLES)}"),
        ("--skip", _pair, "NAME=VALUE", "leave out the items whose field has this value"),
        ("--sheet", str, "NAME", "a sheet to read; by default, those with a column for formulas"),
    ):
        importer.add_argument(
            option, type=convert, action="append", default=[], metavar=metavar, help=purpose
        )
    summary = "show how entries are read: in English, with a behaviour that meets each and one that breaks it"
    explainer = commands.add_parser("explain", help=summary, description=summary)
    explainer.add_argument("file", type=Path, metavar="FILE", help="a .req.yaml file")
    explainer.add_argument("id", nargs="?", metavar="ID", help="the entry to explain; by default, each")
    summary = "write a short recording for each requirement, in which it is set off"
    examples = commands.add_parser("examples", help=summary, description=summary)
    examples.add_argument("file", type=Path, metavar="FILE", help="a .req.yaml file")
    for command in (importer, examples):
        command.add_argument("--out", type=Path, metavar="DIR", required=True, help="the folder to write to")
        command.add_argument("--force", action="store_true", help="overwrite files that exist")
    for command in (explainer, examples):
        command.add_argument(
            "--timeout",
            type=_seconds,
            default=10.0,
            metavar="SECONDS",
            help="the time limit of each search for a behaviour; by default, 10",
        )
    commands.add_parser("schema", help="print the JSON Schema of .req.yaml files, for editors")
    return parser


def _pair(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"expected two parts with = between them, not {text!r}")
    return name.strip(), value.strip()


def _role_and_field(text: str) -> tuple[str, str]:
    role, name = _pair(text)
    if role not in ROLES:
        raise argparse.ArgumentTypeError(f"expected one of {', '.join(ROLES)} before the =, not {role!r}")
    return role, name


def _seconds(text: str) -> float:
    try:
        return read_seconds(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _explain(path: Path, entry_id: str | None, seconds: float) -> int:
    """Print how one entry is read, or each; and return the exit status."""
    # The other commands need no solver.
    from .api.explaining import UnknownEntryError, explain_entry, find_entry, warnings_for
    from .api.loading import load_specification

    try:
        spec = load_specification(path)
        chosen = None if entry_id is None else find_entry(spec, entry_id)
    except (SpecificationError, UnknownEntryError) as error:
        _say(f"error: {error}", sys.stderr)
        return 1
    for warning in warnings_for(spec, chosen):
        _say(f"warning: {warning.location}: {warning.message}", sys.stderr)
    try:
        for number, entry in enumerate([chosen] if chosen else spec.entries):
            _say("\n" * bool(number) + explain_entry(spec, entry, seconds))
            sys.stdout.flush()
    except BrokenPipeError:
        # The reader has seen enough, as `head` has. Python would try the pipe again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _examples(path: Path, folder: Path, overwrite: bool, seconds: float) -> int:
    """Write a recording for each requirement, and return the exit status: 1 if some has none."""
    from .api.examples import file_names, make_examples
    from .api.loading import load_specification

    spec = load_specification(path)
    paths = {entry_id: folder / name for entry_id, name in file_names(spec).items()}
    if not paths:
        _say(f"error: {path} has no universal requirement with a formula", sys.stderr)
        return 1
    _make_way(list(paths.values()), folder, overwrite)
    written = 0
    for example in make_examples(spec, seconds):
        target, name = paths[example.entry_id], one_line(example.entry_id)
        if example.text:
            target.write_text(example.text, encoding="utf-8", newline="\n")
            written += 1
            _say(f"Wrote {target}: {name}, in {count(example.steps, 'step')}")
        else:
            stale = f". {target} is from before, and is left as it is" if target.exists() else ""
            _say(f"No example for {name}: {example.reason}{stale}", sys.stderr)
        sys.stdout.flush()
    _say(f"{written:,} of {count(len(paths), 'requirement')} set off.")
    return int(written < len(paths))


def _selection(arguments: argparse.Namespace) -> Selection:
    skip: dict[str, list[str]] = {}
    for name, value in arguments.skip:
        skip.setdefault(name, []).append(value)
    return Selection(dict(arguments.field), skip, arguments.sheet)


def _make_way(paths: list[Path], folder: Path, overwrite: bool) -> None:
    """Make the folder, or raise OSError if a path is taken. So a refusal leaves nothing half done."""
    if not overwrite and (existing := [str(path) for path in paths if os.path.lexists(path)]):
        advice = "already there, so nothing was written; pass --force to overwrite"
        raise FileExistsError(0, advice, listing(existing, 8))
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(0, "this is not a folder", str(folder))
    folder.mkdir(parents=True, exist_ok=True)


def _write(components: list[Imported], folder: Path, overwrite: bool) -> None:
    paths = [folder / component.file_name for component in components]
    _make_way(paths, folder, overwrite)
    for path, component in zip(paths, components, strict=True):
        path.write_text(component.text, encoding="utf-8", newline="\n")
        _describe(path, component)
    total = sum(component.entry_count for component in components)
    left = sum(len(component.untranslated) for component in components)
    _say(f"Translated {total - left} of {total} entries from {components[0].format_title}.")
    if left:
        _say(f"Those not translated have `text` alone, and are skipped until they get a formula: {left}.")


def _describe(path: Path, component: Imported) -> None:
    translated = component.entry_count - len(component.untranslated)
    _say(f"Wrote {path}: {translated} of {component.entry_count} entries translated")
    for entry_id, reason in component.untranslated.items():
        _say(f"  not translated: {entry_id}: {printable(reason)}")
    for note in component.notes:
        _say(f"  note: {printable(note)}")


def _say(text: str, stream: TextIO | None = None) -> None:
    print(for_log(text), file=stream)
