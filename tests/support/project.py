"""A scratch project, run as its user would run it."""

import json
import subprocess
from pathlib import Path
from textwrap import dedent

EXAMPLE = Path(__file__).parents[2] / "example_project"
SOUND = {"A": "G(cold -> X heater)", "B": "G(hot -> X fan)"}
CONFLICT = {"ON": "G heater", "OFF": "F !heater", "OTHER": "G(hot -> X fan)"}
REDUNDANT = {"FAST": "G(cold -> X heater)", "SLOW": "G(cold -> F heater)"}
DEAD = {"NEVER": "G !open", "RULE": "G(open -> X alarm)"}
GAPS = """
    variables:
      cold: {type: bool, role: input}
      heater: bool
      fan: bool
    requirements:
      - id: HEAT
        ltl: G(cold -> X heater)
"""


def as_yaml(formulas, **extra):
    """The nth entry, from 0, is on line n + 2. A dict in place of a formula gives all of an entry's keys."""
    lines = ["requirements:"]
    for entry_id, entry in formulas.items():
        keys = entry if isinstance(entry, dict) else {"ltl": entry}
        lines.append(f"  - {json.dumps({'id': entry_id, **keys})}")
    return "\n".join([*lines, *(f"{key}: {json.dumps(value)}" for key, value in extra.items())]) + "\n"


def git(folder, *arguments):
    settings = [
        "user.name=Tester",
        "user.email=tester@example.org",
        "commit.gpgsign=false",
        "protocol.file.allow=always",
    ]
    command = ["git", *(word for each in settings for word in ("-c", each)), *map(str, arguments)]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout.strip()


def commit(folder):
    if not (folder / ".git").exists():
        git(folder, "init", "--initial-branch=main")
    git(folder, "add", "--all")
    git(folder, "commit", "--allow-empty", "--message=Edit")
    return git(folder, "rev-parse", "HEAD")


class Project:
    def __init__(self, pytester):
        self.pytester = pytester
        self.path = pytester.path

    def write(self, name, text):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), "utf-8")
        return path

    def spec(self, formulas, name="a.req.yaml", **extra):
        return self.write(name, as_yaml(formulas, **extra))

    def run(self, *args):
        return self.pytester.runpytest_inprocess(*args, no_reraise_ctrlc=True)

    def git(self, *arguments, folder="."):
        return git(self.path / folder, *arguments)

    def commit(self, folder="."):
        """Commits all that is there, in a repository that it makes if need be. Returns the hash."""
        return commit(self.path / folder)

    def read(self, name):
        return Path(self.path, name).read_text("utf-8")

    def report(self, *args):
        self.last = self.run("--reqsanity-json=report.json", *args)
        return json.loads(self.read("report.json"))

    def checks(self, *args):
        """The only specification's checks, by the names of their items."""
        [spec] = self.report(*args)["specs"]
        return {
            check["kind"] + (f"[{check['subject']}]" if check["subject"] else ""): check
            for check in spec["checks"]
        }

    def collect(self, *args):
        """The items that are left once markers and keywords have selected."""
        recorder = self.pytester.inline_run("--collect-only", *args)
        return [item.nodeid for item in recorder.getcall("pytest_collection_finish").session.items]
