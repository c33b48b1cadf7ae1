"""Logs as loggers and spreadsheets save them."""

import json
import subprocess
import sys
from fractions import Fraction
from textwrap import dedent

import pytest

from pytest_reqsanity import Analysis, Options, SpecificationError, WatchedRun, parse_specification
from pytest_reqsanity.runs.logs import rows
from tests.support.runs import broken_at, logged

VARIABLES = {"pump": "bool", "level": {"type": "real", "min": -5, "max": 2000}, "mode": ["idle", "füllen"]}
PLAIN = "pump,level,mode\nfalse,1.5,idle\ntrue,1200.25,füllen\ntrue,-2,füllen\n"
STEPS = [
    {"pump": False, "level": 1.5, "mode": "idle"},
    {"pump": True, "level": 1200.25, "mode": "füllen"},
    {"pump": True, "level": -2, "mode": "füllen"},
]
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


@pytest.fixture(params=["whole", "row by row"])
def parts(request, monkeypatch):
    """A long file is read in parts, whose edges must not show."""
    if request.param == "row by row":
        monkeypatch.setattr(rows, "_CELLS_IN_A_PART", 1)
        monkeypatch.setattr(rows, "_FEWEST_ROWS_IN_A_PART", 1)


def load(folder, content, variables=VARIABLES, step="10 ms", **recording):
    (folder / "log.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    document = {
        "variables": variables,
        "step": step,
        "requirements": [{"id": "R1", "ltl": "G true"}],
        "recordings": [{"path": "log.csv", **recording}],
    }
    spec = parse_specification(json.dumps(document), folder / "a.req.yaml", root=folder)
    return list(WatchedRun(spec).replay(folder / "log.csv"))


def fault(folder, content, **settings):
    with pytest.raises(SpecificationError) as error:
        load(folder, content, **settings)
    [found] = error.value.diagnostics
    return f"{found.location.line}:{found.location.column}: {found.message}"


SAVED = {
    "semicolons and decimal commas": GERMAN,
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "blanks": PLAIN.replace(",", "   "),
    "a named separator": f"sep=;\n{GERMAN}",
    "quoted decimal commas": PLAIN.replace("1.5", '"1,5"').replace("1200.25", '"1200,25"'),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in PLAIN.splitlines()),
    "thousands": GERMAN.replace("1200", "1.200"),
    "thousands with blanks": GERMAN.replace("1200", "1\u00a0200"),
    "thousands in English": PLAIN.replace("1200.25", '"1,200.25"'),
    "exponents": PLAIN.replace("1200.25", "1.20025E+03").replace("1.5", "+15e-1"),
    "a typeset minus": PLAIN.replace("-", "\u2212"),
    "a mark, and Windows line ends": "\ufeff" + PLAIN.replace("\n", "\r\n"),
    "doubled line ends": PLAIN.replace("\n", "\r\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "the end of a DOS file": PLAIN + "\x1a",
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": PLAIN.encode("utf-16-be"),
    "a code page": GERMAN.encode("cp1252"),
    "decomposed accents": PLAIN.replace("ü", "u\u0308"),
    "capitals": PLAIN.upper(),
    "ones": PLAIN.replace("true", "1").replace("false", "0.0"),
    "on and off": PLAIN.replace("true", "On").replace("false", "off"),
    "German truths": GERMAN.replace("true", "WAHR").replace("false", "FALSCH"),
    "a title": f'Rig 3, "pump test\nlevel,raw\n\n{PLAIN}',
    "a row of units": PLAIN.replace("\n", "\n-,mm,\n", 1),
    "two such rows": PLAIN.replace("\n", "\nbool,float,enum\n[],[m³/h],[]\n", 1),
    "units in the header": PLAIN.replace("pump,level", "Pump (on/off),level [mm]"),
    "a header that is a comment": f"# made by a logger\n# {PLAIN}",
    "comments": PLAIN.replace("idle\n", "idle\n# valve opened, by hand\n"),
    "blank lines": PLAIN.replace("\n", "\n\n"),
    "empty rows round it": f",,\n{PLAIN.replace(chr(10), chr(10) + ',,' + chr(10), 1)},,\n,,\n",
    "separators at the ends": PLAIN.replace("\n", ",\n"),
    "an index": "".join(f"{number or ''},{line}\n" for number, line in enumerate(PLAIN.splitlines())),
    "a remark on one row": PLAIN.replace("mode", "mode,remark").replace("idle", 'idle,"two\nlines"'),
    "empty cells": PLAIN.replace("true,-2,füllen", " ,-2,"),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_form_gives_the_same_values(tmp_path, parts, form):
    assert load(tmp_path, SAVED[form]) == STEPS


def test_a_code_page_may_show_only_after_the_first_lines(tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "_HEAD_BYTES", 32)
    assert load(tmp_path, PLAIN.encode("cp1252")) == STEPS


def test_an_empty_row_or_a_lone_empty_cell_is_a_step(tmp_path, parts):
    assert load(tmp_path, PLAIN.replace("idle\n", "idle\n,,\n")) == [STEPS[0], *STEPS]
    assert [step["level"] for step in load(tmp_path, "level\n1\n\n2\n\n")] == [1, 1, 2]


def test_numbers_that_no_float_holds_stay_exact(tmp_path, parts):
    values = load(tmp_path, f"n,x\n1,0.5\n{2**63 + 1},1/3\n,\n0x1F,\n", {"n": "int", "x": "real"})
    assert [tuple(step.values()) for step in values] == [
        (1, 0.5),
        *[(2**63 + 1, Fraction(1, 3))] * 2,
        (31, Fraction(1, 3)),
    ]


@pytest.mark.parametrize(
    ("content", "settings", "level"),
    [
        ("pump;level\n1;1,234\n", {}, 1.234),
        ("pump,level\n1,1.234\n", {}, 1.234),
        ('pump,level\n1,"1,234"\n', {"decimal": "comma"}, 1.234),
        ('pump,level\n1,"1,234"\n', {"decimal": "point"}, 1234),
        ("other;level\n0,5;1.234\n", {"decimal": "comma"}, 1234),
        ("pump;level\n1;1.234\n1;0,5\n", {}, 1234),
    ],
)
def test_three_digits_after_a_mark(tmp_path, content, settings, level):
    assert load(tmp_path, content, **settings)[0]["level"] == level


def test_columns_have_the_names_that_are_given(tmp_path):
    content = "Tank level,level,valve[2],valve[3]\n7,8,on,off\n"
    variables = {"level": "int", "valve": "bool", "valve[2]": "bool"}
    assert load(tmp_path, content, variables, columns={"level": "Tank level"}) == [
        {"level": 7, "valve[2]": True}
    ]


TIMES = {
    "a given unit": ("t", "0 10 40", {"unit": "ms"}),
    "seconds, by default": ("t", "0 0.01 0.04", {}),
    "a unit in the name": ("t_us", "5000 15000 45000", {}),
    "a unit in brackets": ("t [ms]", "-20 -10 20", {"time": "t"}),
    "between steps": ("t", "0 2 31 49", {"unit": "ms"}),
    "added up in floats": ("t", "0.7 0.7100000000000001 0.7399999999999999", {}),
    "since 1970": ("t", "1766590000.11 1766590000.12 1766590000.15", {}),
    "nanoseconds since 1970": ("t_ns", "1766590000000000001 1766590000010000001 1766590000040000001", {}),
    "a clock": ("t", "9:59:59,99 10:00:00 10:00:00.030", {}),
    "dates": ("t", "2026-02-28T23:59:59.99Z 2026-03-01T01:00:00+01:00 01.03.2026T00:00:00.03", {}),
}


@pytest.mark.parametrize("form", TIMES)
def test_each_value_holds_until_the_next_row(tmp_path, parts, form):
    heading, times, settings = TIMES[form]
    content = f"{heading};level\n" + "".join(f"{time};{at}\n" for at, time in enumerate(times.split()))
    steps = load(tmp_path, content, **{"time": heading, **settings})
    assert [step["level"] for step in steps] == [0, 1, 1, 1, 2]


@pytest.mark.parametrize("below", ["ms,m\nfloat,float", "float,float\nms,m"])
def test_the_times_unit_may_be_in_either_row_below_the_header(tmp_path, below):
    steps = load(tmp_path, f"t,level\n{below}\n0,1\n20,2\n", time="t")
    assert [step["level"] for step in steps] == [1, 1, 2]


def test_rows_with_one_time_are_one_step(tmp_path, parts):
    content = "t,pump,level\nms,,m\n0,off,\n0,,1\n,,\n20,on,\n,,2\n"
    assert [tuple(step.values()) for step in load(tmp_path, content, time="t")] == [
        (False, 1),
        (False, 1),
        (True, 2),
    ]


FAULTS = [
    (PLAIN.replace("true,-2", "maybe,-2"), {}, "4:1: `pump` is a Boolean"),
    (
        PLAIN.replace("-2", "-5.01"),
        {},
        "4:6: `level` is a number from -5 up to 2000, so it cannot be `-5.01`",
    ),
    (PLAIN.replace("-2", "2000.5"), {}, "4:6: `level` is a number"),
    (PLAIN.replace("1.5", "NaN"), {}, "2:7: `level` is a number"),
    (PLAIN.replace("1.5", "1_5"), {}, "2:7: `level` is a number"),
    (PLAIN.replace("1.5", "1.5 m"), {}, "2:7: `level` is a number"),
    (PLAIN.replace("idle", "off"), {}, "2:11: `mode` is one of `idle`, `füllen`, so it cannot be `off`"),
    (PLAIN.replace("idle", "off").replace("true", "2"), {}, "2:11: `mode`"),
    (SAVED["a remark on one row"].replace("-2", "x"), {}, "5:6: `level`"),
    ("pump\nmaybe\ntrue\n", {}, "2:1: `pump` is a Boolean"),
    ("level\n#N/A\n1\n", {}, "2:1: `level` is a number"),
    ("n\n1\n1.5\n", {"variables": {"n": "int"}}, "3:1: `n` is a whole number, so it cannot be `1.5`"),
    (PLAIN.replace("false", ""), {}, "2:1: `pump` has no value at the first step"),
    (PLAIN + "true,12", {}, "5:1: the header has 3 cells, and this row has 2"),
    (
        PLAIN.replace("1.5", "1,5"),
        {},
        "2:1: the header has 3 cells, and this row has 4; a number with a decimal",
    ),
    (PLAIN.replace("true,-2", 'true,"-2'), {}, "4:1: a double quote"),
    (GERMAN.replace("-2", "2.5"), {}, "4:6: this column has a decimal comma, so `2.5` is no number"),
    ('pump,level\n1,"1,234"\n', {}, "2:3: the comma in `1,234` may mark the decimals or the thousands"),
    ("other;level\n0,5;1.234\n", {}, "2:5: the point in `1.234` may mark"),
    ("level,level\n1,2\n", {}, "1:1: columns 1 and 2 could both be `level`"),
    (
        PLAIN,
        {"columns": {"level": "Tank"}},
        "1:1: there is no column `Tank`, which `columns` names; there are `pump`",
    ),
    (PLAIN, {"time": "t"}, "1:1: there is no column `t`"),
    ("t,level\n0,1\n2,1\n1.5,1\n", {"time": "t"}, "4:1: time runs backwards here, from `2` to `1.5`"),
    ("t,level\n0,1\n,1\nsoon,1\n", {"time": "t"}, "4:1: `soon` is not a time"),
    ("t,level\n2026-02-30 1:00:00,1\n", {"time": "t"}, "2:1: `2026-02-30 1:00:00` is not a time"),
    ("t,level\n,1\n1,1\n", {"time": "t"}, "2:1: the first row has no time"),
    ("t,level\n0,1\n1e300,1\n", {"time": "t"}, "3:1: by here the run has over 100,000,000 steps of 10 ms"),
    ("t_ms,level\n0,1\n", {"time": "t_ms", "unit": "s"}, "1:1: the file gives its times in `ms`"),
    ("pump,level\n", {}, "1:1: there is no row below this header"),
    ("\n\n", {}, "1:1: the file is empty"),
    (b"PK\x03\x04...", {}, "1:1: this is a workbook"),
    ("version https://git-lfs.github.com/spec/v1\n", {}, "1:1: this only stands for a file in Git LFS"),
]


@pytest.mark.parametrize(("content", "settings", "message"), FAULTS, ids=[each[2] for each in FAULTS])
def test_a_fault_is_a_located_error(tmp_path, parts, content, settings, message):
    assert fault(tmp_path, content, **settings).startswith(message)


def test_a_file_that_is_no_log_is_not_quoted(tmp_path):
    [error] = logged(tmp_path, "TOKEN,hunter2\nKEY,x\n", "G pump").errors
    assert error.message.startswith("there is no header")
    assert "hunter2" not in repr(error)


def test_a_violation_has_the_logs_own_time_and_line(tmp_path):
    content = "Rig 3\nt,a,b\nms,,\n5000,0,0\n\n5020,1,0\n5030,0,0\n5100,0,1\n"
    [finding] = logged(
        tmp_path, content, "G(a -> F[0..30 ms] b)", step="10 ms", recording={"time": "t"}
    ).findings
    assert (finding.step, finding.time, finding.line) == (5, "5.05 s", 7)
    assert (finding.trigger.step, finding.trigger.time, finding.trigger.line) == (2, "5.02 s", 6)


@pytest.mark.parametrize(
    ("content", "recording", "note"),
    [
        (
            "t_ms,a,x\n0,1,1\n3,1,2\n4,1,1\n10,1,1\n",
            {"time": "t_ms"},
            "Line 3 has values that come and go between two steps",
        ),
        ("t,a\n0,1\n1,1\n", {"time": "t"}, "The times in `t` are taken for seconds"),
        ("Time [s],a\n0,1\n5,1\n", {}, "Each row is taken for one step of 10 ms."),
        ("a,b\n1,1\n,\n", {}, "The empty rows from line 3 on are no steps."),
        ("a,b\n-,-\n1,1\n", {}, "Line 2 is taken for a row of units."),
        ("Rig 3\na,b\n1,1\n", {}, "What stands above the header, which is on line 2, is not read."),
        ("a,b\n1,1\n# 0,0\n", {}, "Line 3 is taken for a comment."),
        ("a;x\n1;1,200\n", {}, "`1,200` is read with a decimal comma"),
    ],
)
def test_what_is_guessed_or_left_out_is_told(tmp_path, content, recording, note):
    result = logged(tmp_path, content, "G a", "G(x > 0)", step="10 ms", recording=recording)
    assert (broken_at(result), [each[: len(note)] for each in result.notes]) == ({}, [note])


def test_an_event_that_no_step_sees_draws_a_warning(tmp_path):
    result = logged(
        tmp_path, "t_ms,a\n0,1\n3,0\n4,1\n10,1\n", "G a", step="10 ms", recording={"time": "t_ms"}
    )
    assert result.warnings == (
        "log.csv: Line 3 has values that come and go between two steps of 10 ms, so those were not judged.",
    )


def test_only_a_misspelt_column_draws_a_warning(tmp_path):
    result = logged(tmp_path, "a,buzer,valve_2\n1,1,1\n", "G a", "G buzzer", "G valve_1")
    assert [each[:50] for each in result.warnings] == ["log.csv has no column `buzzer`, but has `buzer`. I"]


def test_a_log_that_takes_too_long_is_undecided(tmp_path):
    (tmp_path / "log.csv").write_text("a\n1\n")
    text = "requirements: [{id: A, ltl: G a}]\nrecordings: log.csv"
    spec = parse_specification(text, tmp_path / "a.req.yaml", root=tmp_path)
    result = Analysis(spec, Options(timeout=1e-9)).recording("log.csv")
    assert (result.outcome, result.remedy) == ("undecided", "Raise --reqsanity-timeout, or split the log.")


def test_long_work_tells_how_far_it_is(tmp_path):
    """In a process of its own, which has not loaded any wording yet."""
    (tmp_path / "log.csv").write_text("a\n1\n")
    (tmp_path / "a.req.yaml").write_text("requirements: [{id: A, ltl: G a}]\nrecordings: log.csv")
    program = """
        import itertools, time
        time.monotonic = itertools.count().__next__
        from pytest_reqsanity import Analysis, Options, load_specification
        Analysis(load_specification("a.req.yaml"), Options(progress=print)).recording("log.csv")
    """
    printed = subprocess.check_output([sys.executable, "-c", dedent(program)], cwd=tmp_path, text=True)
    assert [line.rpartition(",")[0] for line in printed.splitlines()] == ["reading, 100%", "entry 1 of 1"]


LOST = {
    "a wider header": ("t,level\n0,9\nt,level,remark\n1,1,again\n", "3:1: this row names the columns again"),
    "one with more variables": ("level\n9\npump,level\n1,1\n", "3:1: this row names the columns again"),
    "one with another separator": ("pump;level\n1;9\nlevel,pump,mode\n1,1,idle\n", "3:1: this row names"),
    "a footer": ("pump,level\n1,9\n\nMean of,pump,level\n,1,9\n", "4:1: this row names"),
    "the same header": ("pump,level\n1,9\npump,level\n1,1\n", "3:1: this row names"),
    "another order, as a comment": ("# pump,level\n1,0\n# level,pump\n1,0\n", "3:1: this row names"),
    "a header far down": ("pump,level\n" + "1,9\n" * 500 + "level,pump,x\n1,1,1\n", "502:1: this row names"),
    "steps with no header": ("1,9\npump,level\n1,1\n", "1:1: this looks like a step"),
    "a short numbered row": (
        "n,pump,level\n#1,1,1\n#2,1\n",
        "3:1: the header has 3 cells, and this row has 2",
    ),
    "a number or a comment": ("n,pump,level\n1,1,1\n# 2,1,9\n", "3:1: this may be a comment or a step"),
    "an error in a short row": ("pump,level,remark\n1,1,a\n#N/A,9\n", "3:1: `pump` is a Boolean"),
    "thousands beside points": ("t;level\n0.0;950\n0.5;1,200\n", "3:5: the comma in `1,200` may mark"),
    "thousands beside a clock": ("t;level\n9:00:00.250;1,200\n", "2:13: the comma in `1,200` may mark"),
}


@pytest.mark.parametrize("form", LOST)
def test_no_row_is_lost_or_misread(tmp_path, parts, form):
    content, message = LOST[form]
    assert fault(tmp_path, content).startswith(message)


def test_a_guess_at_the_mark_falls_when_a_later_row_shows_the_other(tmp_path, parts):
    content = "x;y\n1,200;1\n" + "5;1\n" * 500 + "5;0.5\n"
    assert fault(tmp_path, content, variables={"x": "real", "y": "real"}).startswith("2:1: the comma in")


@pytest.mark.parametrize("first", ["#2", "#", "#B7"])
def test_a_row_that_starts_with_a_hash_may_be_a_step(tmp_path, parts, first):
    steps = load(tmp_path, f"n,level,remark\n#1,1,start\n#paused\n{first},2\n# a remark, 3\n")
    assert [step["level"] for step in steps] == [1, 2]


def test_settings_above_the_header_are_no_steps(tmp_path):
    assert load(tmp_path, f"pump,P-3\nlevel,5\nOperator,X\n{PLAIN}") == STEPS
    assert load(tmp_path, "Gain,1\nName,level\n7,2\n") == [{"level": 2}]


@pytest.mark.parametrize(
    "heading",
    [
        "TIME_MS",
        "millis",
        "millis()",
        "timeMs",
        "TIMEMS",
        "Time [MS]",
        "ms_since_boot",
        "elapsedMillis",
        "t/ms",
    ],
)
def test_each_spelling_of_milliseconds(tmp_path, heading):
    assert len(load(tmp_path, f"{heading},level\n0,1\n40,2\n", time=heading)) == 5


@pytest.mark.parametrize(
    "top",
    [
        "Time [ticks],level",
        "ticks,level",
        "time_10ms,level",
        "t (d),level",
        "t,level\ncycles,m",
        "t_ms [s],level",
    ],
)
def test_a_unit_that_is_not_known_is_not_taken_for_seconds(tmp_path, top):
    content, time = f"{top}\n0,1\n40,2\n", top.partition(",")[0]
    assert fault(tmp_path, content, time=time).startswith("1:1: the times are in `")
    assert len(load(tmp_path, content, time=time, unit="ms")) == 5


def late_answer(folder, heading, times, **recording):
    content = f"{heading},a,b\n" + "".join(
        f"{time},{int(not at)},{at % 2}\n" for at, time in enumerate(times)
    )
    return logged(folder, content, "G(a -> F[0..2 s] b)", step="1 s", recording=recording)


@pytest.mark.parametrize(
    ("heading", "times", "name"),
    [
        ("", ["2026-03-01 12:00:00", "2026-03-01 12:00:05"], "column 1"),
        ("", ["0 days 00:00:00", "0 days 00:00:05"], "column 1"),
        ("", ["0.0", "5.0"], "column 1"),
        ("Datum", ["12:00:00", "12:00:05"], "Datum"),
        ("Time [s]", [0, 5], "Time [s]"),
        ("millis", [0, 5000], "millis"),
    ],
)
def test_times_that_are_not_named_are_not_ignored(tmp_path, parts, heading, times, name):
    [error] = late_answer(tmp_path, heading, times).errors
    assert f'`time: "{name}"`' in error.message
    assert broken_at(late_answer(tmp_path, heading, times, time=name)) == {"R1": 2}
    assert broken_at(late_answer(tmp_path, heading, times, time="none")) == {}


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("", [0, 1, 2]),
        ("Time", [0, 1.1, 1.95]),
        ("t", [0, 1000, 2000]),
        ("t_oil", [20, 25, 40]),
        ("T", [20, 25, 40]),
    ],
)
def test_rows_that_are_one_step_apart_need_no_time(tmp_path, parts, heading, times):
    assert broken_at(late_answer(tmp_path, heading, times)) == {}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1," + "7" * 1_100_000, "3:1: this line is longer than the limit"),
        ("1," * 20_000, "3:1: this row has more than the limit of 16,384 cells"),
        ("1,1\n" * 500 + "," * 20_000, "503:1: this row has more than the limit"),
        ("1," + "7" * 200_000, "3:1: a cell here is longer than the limit"),
        ('1,"7\n' + "1,1\n" * 50_000, "3:1: a double quote"),
    ],
    ids=["line", "cells", "cells further down", "cell", "quote"],
)
def test_each_limit_is_refused_by_its_name(tmp_path, row, message):
    assert fault(tmp_path, f"pump,level\n1,1\n{row}\n").startswith(message)


def test_an_index_of_whole_numbers_counts_rows_and_one_of_floats_does_not(tmp_path):
    counted, timed = (
        logged(tmp_path, f",a\n{first},1\n{second},1\n", "G(a -> G[0..20 ms] a)", step="10 ms")
        for first, second in (("0", "1"), ("0.0", "1.0"))
    )
    assert (counted.errors, counted.notes, len(timed.errors)) == ((), (), 1)
