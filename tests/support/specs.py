"""Short ways to write a specification and to read a result."""

import json

from pytest_reqsanity import Analysis, Options, parse_specification


def spec_of(*formulas, variables=None, **top_level):
    """Requirements R1, R2, ... from formulas or from mappings of an entry's keys."""
    entries = [
        {"id": f"R{number}", **({"ltl": each} if isinstance(each, str) else each)}
        for number, each in enumerate(formulas, 1)
    ]
    document = {"variables": variables, "requirements": entries, **top_level}
    return parse_specification(json.dumps({key: value for key, value in document.items() if value}, indent=1))


def options_of(**options):
    """All the findings, and no stories or repairs unless asked: those take longer than most checks."""
    return Options(**{"max_findings": 0, "explain": 0, **options})


def analysis_of(*formulas, variables=None, **options):
    return Analysis(spec_of(*formulas, variables=variables), options_of(**options))


def id_sets(result, finding_type=None):
    return sorted(sorted(each.ids) for each in result.findings if finding_type in (None, each.type))


def all_results(analysis):
    results = [analysis.consistency()]
    for entry in analysis.spec.entries:
        results.append(analysis.redundancy(entry.id))
        if entry.is_universal and entry.group != "forbidden":
            results.append(analysis.vacuity(entry.id))
    return results
