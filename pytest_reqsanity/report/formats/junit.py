"""JUnit XML in the shape that dashboards want, and the properties for pytest's own `--junitxml`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pytest_reqsanity.report.records import Check, SessionRecord, SpecRecord
from pytest_reqsanity.report.text.escaping import for_log, one_line
from pytest_reqsanity.report.text.explain import explain, headline
from pytest_reqsanity.report.text.overview import caveat
from pytest_reqsanity.report.text.phrases import relative


def properties(check: Check, spec: SpecRecord, tags: Sequence[str]) -> list[tuple[str, str]]:
    """Return the names and values that a check adds to its case in pytest's own `--junitxml`."""
    result = check.result
    involved = dict.fromkeys(each for finding in result.findings for each in finding.ids)
    values = {
        "check": check.kind,
        "outcome": "known" if check.is_known else result.outcome,
        "metric" if check.is_a_metric else "id": result.subject,
        "tags": ", ".join(tags),
        "ids": ", ".join(involved),
        "coverage": result.value,
        "threshold": result.threshold,
        "baseline": check.previous,
        "warning": " ".join(
            [*([headline(check, spec)] if result.outcome == "warned" else []), *result.warnings]
        ),
    }
    return [
        (f"reqsanity.{key}", for_log(one_line(str(value))))
        for key, value in values.items()
        if value not in (None, "")
    ]


def render(run: SessionRecord) -> str:
    """Return the report, with a suite for each specification."""
    from junit_xml import TestCase, TestSuite, to_xml_report_string

    suites = [_suite(spec, run.root) for spec in run.specs if spec.has_results]
    if notice := caveat(run):
        case = TestCase("complete", classname="reqsanity.run")
        # Leaving checks out on purpose is no error, but it must show.
        (case.add_error_info if run.stopped_early else case.add_skipped_info)(notice)
        suites.append(TestSuite("reqsanity", [case]))
    # The library's pretty printer is slow, and unescapes line breaks in attributes on old Pythons.
    body: str = to_xml_report_string(suites, prettyprint=False, encoding="utf-8")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{body}\n'


def _suite(spec: SpecRecord, root: Path) -> Any:
    """Return the specification's suite, with a case for each check and each watched test."""
    from junit_xml import TestCase, TestSuite

    path = for_log(one_line(relative(spec.path, root)))
    # Jenkins splits a class name at its last dot: the file is the package, and the kind is the class.
    package = path.replace("/", ".")
    figures = {}
    cases = []
    for check in spec.checks_and_tests:
        result = check.result
        # Some dashboards drop a case whose name they have seen, even in another class.
        name = for_log(f"{path}::{check.name}".replace("\\", "\\\\")).replace("\n", "\\n")
        case = TestCase(
            name,
            classname=f"{package}.{check.kind}",
            elapsed_sec=check.duration,
            file=for_log(one_line(relative(check.path, root))),
            line=str(check.line),
        )
        message = text = ""
        if (
            result.outcome != "passed"
            or result.warnings
            or result.run
            or check.is_a_metric
            or check.is_a_comparison
        ):
            message, text = for_log(headline(check, spec)), for_log(explain(check, spec, root))
        if result.outcome == "failed":
            case.add_failure_info(message, text, check.kind)
        elif result.outcome == "undecided":
            case.add_failure_info(message, text, "undecided")
        elif result.outcome == "waived":
            case.add_skipped_info(for_log(f"Waived: {one_line(result.reason)}"), text)
        elif result.outcome == "skipped":
            case.add_skipped_info(message)
        elif text:
            case.stdout = text
        if result.value is not None:
            figures[f"coverage.{result.subject}"] = str(result.value)
            figures[f"threshold.{result.subject}"] = str(result.threshold)
        cases.append(case)
    return TestSuite(path, cases, file=path, properties=figures)
