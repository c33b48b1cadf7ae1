"""Command-line options and `[tool.reqsanity]`, merged and checked."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from pytest_reqsanity.checks import registry

from .pytest_config import Root, SettingsError, common_folder, read_toml

if TYPE_CHECKING:
    from pytest_reqsanity.specification.model import Severity


class ReportFormat(NamedTuple):
    """One kind of report file."""

    title: str
    #: The module in `report/formats` that has its `render`.
    module: str
    #: Whether its paths start at the top of the repository, where CI systems resolve them from.
    is_for_ci: bool


#: By the name of its option.
REPORTS = {
    "json": ReportFormat("JSON", "json_report", is_for_ci=False),
    "junit": ReportFormat("JUnit XML", "junit", is_for_ci=True),
    "html": ReportFormat("HTML", "html_report", is_for_ci=False),
    "markdown": ReportFormat("Markdown", "markdown", is_for_ci=True),
    "codequality": ReportFormat("GitLab Code Quality", "gitlab", is_for_ci=True),
}
BUILT_IN_ENGINE = "builtin"


@dataclass(frozen=True)
class Settings:
    """What the command line and `[tool.reqsanity]` ask for. docs/configuration.md gives the meanings."""

    #: Where the paths in reports and baselines start: pytest's root directory, unless that was misled.
    root: Path
    #: The file that was meant to configure pytest.
    configuration: Path | None
    #: Where `files` globs start: the folder of pyproject.toml.
    folder: Path
    files: tuple[str, ...]
    checks: Mapping[str, Severity]
    #: Thresholds that a specification's own beat, and those that beat a specification's own.
    project_coverage: Mapping[str, float]
    forced_coverage: Mapping[str, float]
    #: Whether this very command has one of the latter, and not only the project's `addopts`.
    is_threshold_typed: bool
    timeout: float
    explain: float
    max_findings: int | None
    suggest: int | None
    engine: str
    use_cache: bool
    cache_dir: Path | None
    baseline: Path | None
    #: The commit of `--reqsanity-base`: as it was typed, and then the hash of the merge base.
    base: str | None
    #: By format.
    reports: Mapping[str, Path]
    #: The formats that this very command names, unlike those that every run of the project inherits.
    requested_reports: frozenset[str]


def _number(value: object) -> float:
    try:
        return (
            float(value) if isinstance(value, str | int | float) and not isinstance(value, bool) else math.nan
        )
    except (ValueError, OverflowError):
        return math.nan


def read_seconds(value: object) -> float:
    """Return a time limit from its text or its number, or raise ValueError."""
    if not 0 < _number(value) < math.inf:
        raise ValueError(f"expected a number of seconds above 0, not {value!r}")
    return _number(value)


def _seconds_or_none(value: object) -> float:
    if not 0 <= _number(value) < math.inf:
        raise ValueError(f"expected a number of seconds from 0 up, not {value!r}")
    return _number(value)


def _count(value: object) -> int:
    if not (_number(value) >= 0 and _number(value).is_integer()):
        raise ValueError(f"expected a whole number from 0 up, not {value!r}")
    return int(_number(value))


def _text(value: object) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise ValueError(f"expected some text, not {value!r}")
    return value


def _path(value: object) -> Path:
    return Path(os.path.expanduser(os.path.expandvars(_text(value))))


def _report_path(value: object) -> Path:
    path = _path(value)
    # As when the report's own name is forgotten, and the next argument is taken for it.
    if path.suffix.lower() in (".yaml", ".yml", ".py", ".toml"):
        raise ValueError(f"{value!r} looks like a source file, and the report would overwrite it")
    return path


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"expected true or false, not {value!r}")
    return value


def _texts(value: object) -> tuple[str, ...]:
    return tuple(map(_text, value if isinstance(value, list) else [value]))


def _thresholds(value: object) -> dict[str, float]:
    if not isinstance(value, dict):
        pairs = [text.partition("=") for text in _texts(value)]
        if not all(sign for _, sign, _ in pairs):
            raise ValueError("expected METRIC=PERCENT, such as signals=90")
        value = {metric.strip(): figure.strip().removesuffix("%") for metric, _, figure in pairs}
    for metric, figure in value.items():
        _require_known(metric, registry.metrics(), "metric")
        if not 0 <= _number(figure) <= 100:
            raise ValueError(f"the threshold for {metric} must be from 0 to 100, not {figure!r}")
    return {metric: _number(figure) for metric, figure in value.items()}


def _severities(value: object) -> dict[str, Severity]:
    if not isinstance(value, dict):
        raise ValueError(f'expected a table such as {{redundancy = "warn"}}, not {value!r}')
    for check, severity in value.items():
        _require_known(check, registry.severities(), "check")
        _require_known(str(severity), registry.severities()[check], "severity")
    return value


def _require_known(word: str, known: Collection[str], noun: str) -> None:
    if word not in known:
        from difflib import get_close_matches

        close = get_close_matches(word.lower(), known, n=1)
        hint = f"Did you mean {close[0]!r}?" if close else f"Choose from: {', '.join(known)}."
        raise ValueError(f"unknown {noun} {word!r}. {hint}")


class _Setting(NamedTuple):
    """One key, with the function that converts its value or raises ValueError."""

    convert: Callable[[object], Any]
    metavar: str = ""
    #: Empty for a key that has no command-line form.
    help: str = ""


_SETTINGS = {
    "timeout": _Setting(read_seconds, "SECONDS", "Time limit for each item. Default: 60."),
    "explain": _Setting(
        _seconds_or_none, "SECONDS", "Time for each file's stories and repairs; 0 gives none. Default: 30."
    ),
    "max-findings": _Setting(
        _count, "N", "Sets listed for each item; 0 lists all. Default: 100 conflicts, 5 of the rest."
    ),
    "fail-under": _Setting(
        _thresholds,
        "METRIC=PERCENT",
        f"Coverage threshold for one of {', '.join(registry.metrics())}. Repeatable.",
    ),
    "suggest": _Setting(_count, "N", "Rounds of coverage suggestions. Default: 3 for a failed item."),
    "baseline": _Setting(
        _path, "PATH", "JSON report of the base branch. Its findings on entries do not fail."
    ),
    "base": _Setting(
        _text, "REF", "The branch that a pull request is for. Tells what changed, and forgives old findings."
    ),
    "engine": _Setting(
        _text, "NAME", f"Satisfiability engine: {BUILT_IN_ENGINE} (default), spot, or one from a hook."
    ),
    "cache-dir": _Setting(_path, "DIR", "Folder for the cache. Default: inside pytest's own."),
    "no-cache": _Setting(_flag, "", "Neither read nor write the cache."),
    **{
        key: _Setting(_report_path, "PATH", f"Write the {each.title} report.")
        for key, each in REPORTS.items()
    },
    "files": _Setting(_texts),
    "checks": _Setting(_severities),
    "coverage": _Setting(_thresholds),
}


VALUED_OPTIONS = frozenset(f"--reqsanity-{key}" for key, option in _SETTINGS.items() if option.metavar)


def declare_options(add_option: Callable[..., object]) -> None:
    """Add each command-line option, through a function that takes what argparse's `add_argument` takes."""
    for key, option in _SETTINGS.items():
        if option.metavar:
            action = "append" if key == "fail-under" else "store"
            add_option(f"--reqsanity-{key}", action=action, metavar=option.metavar, help=option.help)
        elif option.help:
            add_option(f"--reqsanity-{key}", action="store_true", default=None, help=option.help)


def read_settings(
    parsed: object,
    words: Iterable[object],
    paths: Sequence[str],
    here: Path,
    root: Root,
    chosen: Path | None = None,
) -> Settings:
    """Return the project's settings with a command's options on top, or raise SettingsError for all faults.

    `parsed` is the namespace of the options, `words` are what was typed, and `paths` are those to check. The
    command ran in the folder `here`. `chosen` is a configuration file that it names.
    """
    errors: list[str] = []

    def convert(values: Mapping[str, object], folder: Path, source: str) -> dict[str, Any]:
        converted = {}
        for written, value in values.items():
            key = written.replace("_", "-")
            try:
                _require_known(key, _SETTINGS, "key")
                result = _SETTINGS[key].convert(value)
                converted[key] = folder / result if isinstance(result, Path) else result
            except ValueError as error:
                errors.append(f"{source}{written}: {error}")
        return converted

    pyproject, table = _project_table(common_folder(here, paths), root.folder, chosen)
    project = convert(table, pyproject.parent, f"{pyproject}: [tool.reqsanity] ")
    flags = {key: getattr(parsed, f"reqsanity_{key.replace('-', '_')}", None) for key in _SETTINGS}
    given = {key: value for key, value in flags.items() if value is not None}
    command = convert(given, here, "--reqsanity-")
    if "cache-dir" in command:
        project.pop("no-cache", None)
    merged = project | command
    reports = {key: merged[key] for key in REPORTS if key in merged}
    typed = {str(argument).partition("=")[0] for argument in words}
    if len(set(reports.values())) < len(reports):
        errors.append("Two reqsanity reports have the same path.")
    if errors:
        raise SettingsError(*errors)
    return Settings(
        root=root.folder,
        configuration=root.configuration,
        folder=pyproject.parent,
        files=project.get("files", ()),
        checks=project.get("checks", {}),
        project_coverage=project.get("coverage", {}) | project.get("fail-under", {}),
        forced_coverage=command.get("fail-under", {}),
        is_threshold_typed="--reqsanity-fail-under" in typed,
        timeout=merged.get("timeout", 60.0),
        explain=merged.get("explain", 30.0),
        max_findings=merged.get("max-findings"),
        suggest=merged.get("suggest"),
        engine=merged.get("engine", BUILT_IN_ENGINE),
        use_cache=not merged.get("no-cache"),
        cache_dir=merged.get("cache-dir"),
        baseline=merged.get("baseline"),
        base=merged.get("base"),
        reports=reports,
        requested_reports=frozenset(key for key in reports if f"--reqsanity-{key}" in typed),
    )


def with_merge_base(settings: Settings) -> Settings:
    """Return the settings with the hash of the merge base in the place of the `base` that was typed."""
    from pytest_reqsanity.specification.files.git import Git, GitError

    assert settings.base is not None
    try:
        return replace(settings, base=Git(settings.root).merge_base(settings.base))
    except GitError as error:
        raise SettingsError(f"--reqsanity-base: {error}") from None


def _project_table(start: Path, root: Path, chosen: Path | None) -> tuple[Path, dict[str, object]]:
    """Return the nearest `[tool.reqsanity]` and its file, which need not be what configures pytest."""
    candidates = [chosen] if chosen and chosen.suffix == ".toml" else []
    for folder in (start, *start.parents):
        candidates.append(folder / "pyproject.toml")
        if os.path.exists(folder / ".git"):
            break
    for path in (*candidates, root / "pyproject.toml"):
        try:
            content = path.read_bytes()
        except OSError:
            continue
        if b"reqsanity" not in content:
            continue
        try:
            table = read_toml(content).get("tool", {}).get("reqsanity")
        except (ValueError, AttributeError) as error:
            raise SettingsError(f"{path}: {error}") from None
        if isinstance(table, dict):
            return path, table
        if table is not None:
            raise SettingsError(f"{path}: tool.reqsanity must be a table.")
    return root / "pyproject.toml", {}
