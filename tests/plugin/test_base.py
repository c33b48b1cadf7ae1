"""`--reqsanity-base`, in real repositories."""

import json
import shutil

import pytest

from pytest_reqsanity import SpecificationError, load_base_specification, load_specification
from tests.support.exports import WRITERS
from tests.support.project import CONFLICT, DEAD, GAPS, REDUNDANT, SOUND, as_yaml

pytestmark = pytest.mark.slow

BASE = "--reqsanity-base=main"
TIGHT, LOOSE = ({**SOUND, "A": f"G(cold -> F[0..{steps}] heater)"} for steps in (2, 5))


@pytest.fixture
def branch(project):
    """Commits what has been written to main, and starts a branch there."""

    def start():
        project.write(".gitignore", ".pytest_cache\nreport.json\n__pycache__\n")
        project.commit()
        project.git("switch", "-c", "feature")

    return start


def told(check):
    return {each["id"]: each["change"] for each in check["changes"]}, [
        (each["type"], *each["ids"]) for each in check["findings"]
    ]


WIDENED = ({"A": "weaker"}, [("lost", "A")])


def changes_by_file(project, *arguments):
    report = project.report(BASE, *arguments)
    return {
        spec["path"]: check
        for spec in report["specs"]
        for check in spec["checks"]
        if check["kind"] == "changes"
    }


def refusal(project, ref="main"):
    result = project.run(f"--reqsanity-base={ref}")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    return result.stderr.str()


def test_the_item_is_there_only_with_a_base(project, branch):
    project.spec(SOUND)
    branch()
    assert project.collect("-m", "changes") == []
    assert project.collect("-m", "changes", BASE) == ["a.req.yaml::changes"]
    project.spec(SOUND, checks={"changes": "off"})
    assert project.collect("-m", "changes", BASE) == []


@pytest.mark.parametrize(
    ("severity", "outcome", "status"), [({}, "warned", 0), ({"changes": "error"}, "failed", 1)]
)
def test_a_wider_deadline_is_a_lost_guarantee(project, branch, severity, outcome, status):
    project.spec(TIGHT)
    branch()
    project.spec(LOOSE, checks=severity)
    check = project.checks(BASE)["changes"]
    assert (told(check), check["outcome"], project.last.ret) == (WIDENED, outcome, status)
    [lost] = check["findings"]
    values, step = lost["trace"]["values"], lost["step"]
    assert (values["cold"][step], values["heater"][step : step + 3]) == ("true", ["false"] * 3)
    assert project.last.stdout.str().count("This behaviour is now allowed") == 1


def test_it_is_in_every_report_and_leads_the_markdown(project, branch, monkeypatch):
    hostile = "<img src=x>|@all"
    project.spec({**TIGHT, hostile: "G(x | y)", **DEAD})
    branch()
    project.spec({**LOOSE, "ON": "G(y -> z)", "OFF": "G(y -> z | w)", **DEAD})
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    names = ("markdown", "html", "junit", "codequality")
    result = project.run(BASE, "--junitxml=own", *(f"--reqsanity-{name}={name}" for name in names))
    markdown = project.read("markdown")
    assert markdown.split("\n\n")[1] == "### What this changes"
    assert (
        markdown.index("heater  false")
        < markdown.index("| Specification |")
        < markdown.index("OFF adds nothing")
    )
    assert (
        "| &#60;img src=x&#62;&#124;&#64;<!-- -->all | removed | <code>G(x &#124; y)</code> |  |" in markdown
    )
    for name in names:
        assert "A no longer guarantees what it did" in project.read(name)
        assert "<img" not in project.read(name) or name == "codequality"
    result.stdout.fnmatch_lines(["::warning file=a.req.yaml,line=2,title=reqsanity%3A changes::A no longer*"])


def test_the_base_is_where_the_branch_left_it(project, branch):
    project.spec(TIGHT)
    branch()
    project.spec(LOOSE)
    project.commit()
    project.git("switch", "main")
    project.spec({**TIGHT, "LATER": "G z"})
    project.commit()
    project.git("switch", "feature")
    assert told(project.checks(BASE)["changes"]) == WIDENED


def test_old_findings_are_known_and_new_ones_fail(project, branch):
    project.spec({**REDUNDANT, **DEAD, "TWIN": "G(p -> q)", "GONE": "G(p -> F q)"})
    branch()
    assert project.run(BASE).ret == 0
    renamed = {"QUICK": REDUNDANT["FAST"], "LAZY": REDUNDANT["SLOW"]}
    project.spec({**renamed, "RULE": DEAD["RULE"], "TWIN": "G(p -> q)", "NEW": "G(p -> q | r)"})
    [spec] = project.report(BASE)["specs"]
    failing = {
        check["subject"]: check["outcome"]
        for check in spec["checks"]
        if check["findings"] and check["kind"] == "redundancy"
    }
    assert failing == {"LAZY": "warned", "NEW": "failed"}
    assert {"RULE never applied", "redundancy[GONE] had findings, and is no longer checked"} <= set(
        spec["fixed"]
    )


@pytest.mark.parametrize("is_a_source", [False, True])
def test_a_renumbering_hides_neither_what_is_lost_nor_what_was_known(project, branch, is_a_source):
    def write(*formulas):
        project.spec({f"R{number}": each for number, each in enumerate(formulas, 1)})
        if is_a_source:
            project.write("a.ltl", "\n".join(formulas))
            project.write("a.req.yaml", "sources: [a.ltl]")

    kept = [*REDUNDANT.values(), *([] if is_a_source else ["G y"])]
    write("G z", *kept)
    branch()
    write(*kept)
    checks = project.checks(BASE, "--reqsanity-html=r.html")
    renamed = {f"R{number + 1}": "renamed" for number in range(len(kept))}
    assert told(checks["changes"]) == (renamed | {"former R1": "removed"}, [("lost", "former R1")])
    assert (checks["redundancy[R2]"]["findings"][0]["known"], project.last.ret) == (True, 0)


def test_it_forgives_what_a_baseline_does(project, branch):
    project.spec({**REDUNDANT, **DEAD})
    branch()
    project.run("--reqsanity-json=base.json")
    project.spec({**REDUNDANT, "NEVER": "G !alarm", "RULE": DEAD["RULE"], "NEW": "G(cold -> F[0..4] heater)"})

    def seen(option):
        [spec] = project.report(option, "--reqsanity-no-cache", "-m", "redundancy or vacuity")["specs"]
        return sorted(spec["fixed"]), [
            (each["outcome"], [one.get("known") for one in each["findings"]]) for each in spec["checks"]
        ]

    assert seen(BASE) == seen("--reqsanity-baseline=base.json")


def test_an_old_conflict_still_fails(project, branch):
    project.spec(CONFLICT)
    branch()
    assert project.checks(BASE)["consistency"]["outcome"] == "failed"


def test_coverage_may_not_fall_even_if_its_threshold_goes(project, branch):
    text = GAPS + "      - {id: FAN, ltl: G(cold <-> !fan)}\n    coverage: {signals: 0}\n"
    project.write("a.req.yaml", text)
    branch()
    project.write("a.req.yaml", GAPS)
    check = project.checks(BASE)["coverage[signals]"]
    assert (check["outcome"], check["baseline_value"] > check["value"]) == ("failed", True)


@pytest.mark.parametrize("name", WRITERS)
def test_includes_and_sources_are_read_from_the_base_too(project, branch, name):
    def write(steps, limit):
        shutil.rmtree(project.path / "data", ignore_errors=True)
        project.write("data/_words.yaml", f"definitions: {{high: level > {limit}}}")
        rows = [("A-1", "", "", f"G(cold -> F[0..{steps}] heater)"), ("B-1", "", "", "G(high -> fan)")]
        WRITERS[name](project.path / "data" / name, rows)

    project.write("specs/a.req.yaml", f"include: ../data/_*.yaml\nsources: [../data/{name}]")
    write(2, 5)
    branch()
    write(5, 3)
    assert told(project.checks(BASE, "specs")["changes"]) == (
        {"A-1": "weaker", "B-1": "stronger"},
        [("lost", "A-1")],
    )


def test_links_are_followed_as_the_base_has_them(project, branch):
    project.spec(TIGHT, "one/_part.yaml")
    project.spec(LOOSE, "two/_part.yaml")
    project.write("a.req.yaml", "include: now/_part.yaml")
    (project.path / "now").symlink_to("one")
    branch()
    (project.path / "now").unlink()
    (project.path / "now").symlink_to("two")
    assert told(project.checks(BASE)["changes"]) == WIDENED


def test_a_submodule_is_read_at_its_old_commit(project, branch, tmp_path_factory):
    shared = tmp_path_factory.mktemp("shared")
    (shared / "_part.yaml").write_text(as_yaml(TIGHT))
    project.commit(shared)
    project.write("a.req.yaml", "include: shared/_part.yaml")
    project.commit()
    project.git("submodule", "add", shared, "shared")
    branch()
    project.spec(LOOSE, "shared/_part.yaml")
    project.commit("shared")
    assert told(project.checks(BASE)["changes"]) == WIDENED
    shutil.rmtree(project.path / ".git" / "modules")
    (project.path / "shared" / ".git").unlink()
    assert "git submodule update" in project.checks(BASE)["changes"]["reason"]


@pytest.fixture
def submodule(project, branch, tmp_path_factory):
    """At the base, `requirements/shared` is a submodule with a specification."""
    shared = tmp_path_factory.mktemp("shared")
    (shared / "old.req.yaml").write_text(as_yaml({**TIGHT, "C": "G(hot -> F fan)"}))
    project.commit(shared)
    project.spec(SOUND)
    project.commit()
    project.git("submodule", "add", shared, "requirements/shared")
    branch()
    return project.path / "requirements/shared"


@pytest.mark.parametrize("new", ["requirements/shared/new.req.yaml", "out.req.yaml", "moved/old.req.yaml"])
def test_a_file_that_is_renamed_in_or_with_a_submodule_is_compared(project, submodule, new):
    if new.startswith("moved"):
        project.git("mv", submodule, "moved")
    else:
        (submodule / "old.req.yaml").unlink()
    project.spec({**LOOSE, "C": "G(hot -> F fan)"}, new)
    found = changes_by_file(project)
    assert (found.keys(), told(found[new])) == ({"a.req.yaml", new}, WIDENED)


@pytest.mark.parametrize("with_the_submodule", [False, True])
def test_a_file_that_is_deleted_in_a_submodule_loses_its_guarantees(project, submodule, with_the_submodule):
    if with_the_submodule:
        project.git("rm", submodule)
    else:
        project.git("rm", "old.req.yaml", folder=submodule)
    _, findings = told(changes_by_file(project)["requirements/shared/old.req.yaml"])
    assert findings == [("lost", "A"), ("lost", "B"), ("lost", "C")]


def test_a_submodule_that_cannot_be_read_is_not_taken_for_empty(project, submodule):
    project.git("submodule", "deinit", "--all")
    assert list(changes_by_file(project)) == ["a.req.yaml"]
    project.git("rm", submodule)
    shutil.rmtree(project.path / ".git" / "modules")
    check = changes_by_file(project)["requirements/shared"]
    assert (check["outcome"], "lacks the commit" in check["reason"]) == ("skipped", True)


@pytest.mark.parametrize(("clean", "smudge"), [("base64", "base64 -d"), ("tr a-z n-za-m",) * 2])
@pytest.mark.parametrize("new", ["a.req.yaml", "renamed.req.yaml"])
def test_a_file_that_is_stored_through_a_filter_is_compared(project, branch, clean, smudge, new):
    project.commit()
    project.git("config", "filter.secret.clean", clean)
    project.git("config", "filter.secret.smudge", smudge)
    project.write(".gitattributes", "*.yaml filter=secret")
    old = project.spec({**TIGHT, "C": "G(hot -> F fan)"})
    branch()
    old.unlink()
    project.spec({**LOOSE, "C": "G(hot -> F fan)"}, new)
    assert told(changes_by_file(project)[new]) == WIDENED
    project.write(".gitattributes", "")
    assert "Nothing is compared" in changes_by_file(project)["a.req.yaml"]["reason"]


def test_a_branch_goes_before_a_tag_of_its_name(project, branch):
    project.spec(TIGHT)
    branch()
    project.spec(LOOSE)
    project.git("tag", "main", project.commit())
    assert told(project.checks(BASE)["changes"]) == WIDENED


def test_a_new_file_is_all_added_and_has_no_known_finding(project, branch):
    branch()
    project.spec(REDUNDANT)
    checks = project.checks(BASE)
    assert (told(checks["changes"]), checks["redundancy[SLOW]"]["outcome"]) == (
        ({"FAST": "added", "SLOW": "added"}, []),
        "failed",
    )


@pytest.mark.parametrize("is_committed", [False, True])
def test_a_renamed_file_is_compared_with_what_it_was(project, branch, is_committed):
    old = project.spec({**TIGHT, "C": "G(hot -> F fan)"}, "requirements/old.yaml")
    project.spec({"A": "G other"}, "requirements/unrelated.yaml")
    branch()
    old.unlink()
    project.spec({**LOOSE, "C": "G(hot -> F fan)"}, "specs/new.req.yaml")
    if is_committed:
        project.commit()
    found = changes_by_file(project)
    assert (set(found), project.last.ret) == ({"specs/new.req.yaml", "requirements/unrelated.yaml"}, 0)
    assert (told(found["specs/new.req.yaml"]), found["specs/new.req.yaml"]["notes"]) == (
        WIDENED,
        ["This file was requirements/old.yaml."],
    )


@pytest.mark.parametrize("workers", [(), ("-n2",)])
def test_a_deleted_file_loses_its_guarantees(project, branch, workers):
    project.spec(SOUND, "requirements/gone/a.yaml", checks={"changes": "error"})
    project.write("requirements/gone/bot.yaml", "version: 2")
    project.spec(DEAD, "requirements/gone/_part.yaml")
    for elsewhere in ("other/a.req.yaml", "requirements/build/a.req.yaml", "requirements/ignored/a.req.yaml"):
        project.spec(SOUND, elsewhere)
    branch()
    for folder in ("requirements/gone", "other", "requirements/build", "requirements/ignored"):
        shutil.rmtree(project.path / folder)
    found = changes_by_file(project, "requirements", "--ignore=requirements/ignored", *workers)
    assert list(found) == ["requirements/gone/a.yaml"]
    assert told(found["requirements/gone/a.yaml"]) == (
        {"A": "removed", "B": "removed"},
        [("lost", "A"), ("lost", "B")],
    )
    assert project.last.ret == 1


def test_a_sparse_checkout_deletes_nothing(project, branch):
    project.spec(SOUND, "one/a.req.yaml")
    project.spec(DEAD, "two/b.req.yaml")
    branch()
    project.git("sparse-checkout", "set", "one")
    assert list(changes_by_file(project)) == ["one/a.req.yaml"]


def test_an_entry_that_moves_to_another_file_is_traced(project, branch):
    project.spec(SOUND)
    project.spec({"C": "G z"}, "b.req.yaml")
    branch()
    project.spec({"A": SOUND["A"]})
    project.spec({"C": "G z", "B": SOUND["B"]}, "b.req.yaml")
    assert changes_by_file(project)["a.req.yaml"]["notes"] == [
        "b.req.yaml has what B said, and is checked apart from this file."
    ]


@pytest.mark.parametrize(("severity", "outcome"), [("warn", "skipped"), ("error", "undecided")])
def test_a_base_that_does_not_load_is_no_pass(project, branch, severity, outcome):
    project.spec({"A": "G(cold ->"})
    branch()
    project.spec(SOUND, checks={"changes": severity})
    checks = project.checks(BASE, "--reqsanity-markdown=r.md")
    assert (checks["changes"]["outcome"], checks["consistency"]["outcome"]) == (outcome, "passed")
    for text in (project.last.stdout.str(), project.read("r.md")):
        assert "it does not load" in text
        assert "review it yourself" in text


@pytest.mark.parametrize(
    ("ignored", "advice"), [("a.csv", "commit a built export"), ("a.req.yaml", "git ignores a.req.yaml")]
)
def test_what_git_does_not_keep_cannot_be_compared(project, branch, ignored, advice):
    project.commit()
    project.write(".git/info/exclude", ignored)
    project.write("a.req.yaml", "sources: [a.csv]")
    project.write("a.csv", "id,ltl\nA,G a\n")
    branch()
    check = project.checks(BASE)["changes"]
    assert (check["outcome"], advice in check["reason"]) == ("skipped", True)


def test_a_hook_amends_the_base_too(project, branch):
    project.spec(SOUND)
    project.write(
        "conftest.py",
        """
        from pytest_reqsanity import extend_specification

        def pytest_reqsanity_amend(specification):
            return extend_specification(specification, [{"id": "HOOKED", "ltl": "G z"}])
        """,
    )
    branch()
    check = project.checks(BASE)["changes"]
    assert (told(check), "A hook amends both" in check["notes"][0]) == (({}, []), True)


def test_the_work_tree_and_the_repository_are_left_alone(project, branch):
    project.spec(TIGHT)
    gone = project.spec(DEAD, "b.req.yaml")
    branch()
    project.spec({**TIGHT, "STAGED": "G z"})
    project.git("add", "a.req.yaml")
    project.spec(LOOSE)
    gone.unlink()

    def state():
        files = (path for path in project.path.rglob("*") if path.is_file())
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}

    before = state()
    project.run(BASE, "-p", "no:cacheprovider").stdout.fnmatch_lines(["*gives up the guarantee of A*"])
    assert state() == before


@pytest.mark.parametrize(
    ("ref", "message"),
    [
        ("mian", "git knows no commit 'mian'. Check its spelling, or fetch it: `git fetch origin mian:"),
        ("release", "Did you mean 'origin/release'?"),
        ("--output=written", "cannot name a commit"),
        ("-h", "cannot name a commit"),
        ("^main", "git knows no commit"),
        ("main..feature", "git knows no commit"),
        ("main; touch written", "git knows no commit"),
        ("lonely", "no history in common"),
        ("", "expected some text"),
    ],
)
def test_a_ref_that_is_none_stops_the_run(project, branch, ref, message):
    project.spec(SOUND)
    branch()
    project.git("update-ref", "refs/remotes/origin/release", "main")
    project.git("branch", "lonely", project.git("commit-tree", "main^{tree}", "-m", "Alone"))
    assert message in refusal(project, ref)
    assert not (project.path / "written").exists()


def test_no_repository_no_commit_and_no_git(project, monkeypatch):
    project.spec(SOUND)
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(project.path.parent))
    assert "is not in a git repository" in refusal(project)
    project.git("init")
    assert "no commit yet" in refusal(project)
    monkeypatch.setenv("PATH", "")
    assert "Install it" in refusal(project)


def test_a_shallow_clone_is_right_or_refused(project, monkeypatch):
    project.spec(TIGHT, "origin/a.req.yaml")
    project.commit("origin")
    project.commit("origin")
    project.git("switch", "-c", "feature", folder="origin")
    project.spec(LOOSE, "origin/a.req.yaml")
    project.commit("origin")
    url = (project.path / "origin").as_uri()
    project.git("clone", "--depth=1", url, "clone")
    monkeypatch.chdir(project.path / "clone")
    assert "git fetch origin main:refs/remotes/origin/main`. This clone is shallow" in refusal(
        project, "origin/main"
    )
    project.git("fetch", "--depth=1", "origin", "main:refs/remotes/origin/main", folder="clone")
    assert "too shallow" in refusal(project, "origin/main")
    project.git("fetch", "--deepen=1", folder="clone")
    project.run("--reqsanity-base=origin/main").stdout.fnmatch_lines(["*gives up the guarantee of A*"])


def test_a_shallow_clone_that_hides_the_nearest_base_is_refused(project, branch):
    project.spec(SOUND)
    branch()
    oldest, tree = project.git("rev-parse", "main"), "main^{tree}"
    nearest = project.git("commit-tree", tree, "-p", oldest, "-m", "Nearest")
    cut = project.git("commit-tree", tree, "-p", nearest, "-m", "Cut")
    project.git("reset", "--hard", project.git("commit-tree", tree, "-p", oldest, "-p", cut, "-m", "Merge"))
    project.git("branch", "--force", "main", project.git("commit-tree", tree, "-p", nearest, "-m", "Tip"))
    project.write(".git/shallow", f"{cut}\n")
    assert project.git("merge-base", "main", "HEAD") == oldest
    assert "too shallow" in refusal(project)


def test_it_runs_in_a_subfolder_and_in_a_git_hook(project, branch, monkeypatch):
    project.write("unit/pytest.ini", "[pytest]")
    project.spec(TIGHT, "unit/a.req.yaml")
    branch()
    project.spec(LOOSE, "unit/a.req.yaml")
    monkeypatch.chdir(project.path / "unit")
    monkeypatch.setenv("GIT_DIR", ".git")
    project.run("--reqsanity-base", "main").stdout.fnmatch_lines(["*gives up the guarantee of A*"])


def test_workers_give_the_same_report(project, branch):
    project.spec({**TIGHT, **DEAD, "GONE": "G z"})
    branch()
    project.spec({**LOOSE, "RULE": DEAD["RULE"]})

    def report(*options):
        [spec] = project.report(BASE, *options)["specs"]
        return json.dumps({**spec, "stats": None})

    assert report("-n2") == report()


def test_the_api_loads_the_base(project, branch):
    path = project.spec(TIGHT)
    branch()
    project.spec(LOOSE)
    spec = load_specification(path)
    assert load_base_specification(spec, "main").entry("A").ltl == TIGHT["A"]
    assert load_base_specification(load_specification(project.spec(DEAD, "b.req.yaml")), "main") is None
    with pytest.raises(SpecificationError, match="knows no commit"):
        load_base_specification(spec, "mian")
