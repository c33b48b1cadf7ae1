"""The action's own step: fetches the base with enough history, and runs pytest.

Its inputs come from the environment. Under GitHub, the plugin writes the annotations and the summary.
"""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from pytest_reqsanity.report.formats.github import error_command
from pytest_reqsanity.specification.files.git import Git, GitError

_FETCHED = "refs/reqsanity/base"
#: Most pull requests left their base within the first. Beyond the last, all of the history is fetched.
_DEPTHS = (64, 1024)
_USAGE_ERROR = 4


def main() -> int:
    try:
        arguments = [word for name in ("PATHS", "ARGUMENTS") for word in shlex.split(_input(name))]
        if ref := _input("BASE"):
            arguments.insert(0, f"--reqsanity-base={fetch_base(Git(Path.cwd()), ref)}")
    except ValueError as error:
        print(error_command(f"The action's `paths` or `arguments` cannot be read: {error}."))
    except GitError as error:
        print(error_command(f"The base cannot be compared with. {error}"))
    else:
        cache = f"--reqsanity-cache-dir={_input('CACHE')}"
        return subprocess.call([sys.executable, "-m", "pytest", cache, *arguments])
    return _USAGE_ERROR


def _input(name: str) -> str:
    return os.environ.get(f"REQSANITY_{name}", "").strip()


def fetch_base(git: Git, ref: str) -> str:
    """The merge base. The branch is fetched anew, since the merge that GitHub checks out may be newer
    than the base commit in its event."""
    git.top()
    branch = ref.removeprefix("origin/")
    attempts: list[list[str]] = [["origin"]]
    if git.is_shallow():
        # A smaller depth than the clone has would take history away from later steps.
        head, least = git.line("rev-parse", "HEAD"), int(git.line("rev-list", "--count", "HEAD"))
        attempts = [[f"--depth={max(depth, least)}", "origin", head] for depth in _DEPTHS]
        attempts.append(["--unshallow", "origin"])
    failure = ""
    for attempt in attempts:
        try:
            # The plus sign also keeps the name from being an option.
            git.run(
                "fetch", "--quiet", "--no-tags", "--no-recurse-submodules", *attempt, f"+{branch}:{_FETCHED}"
            )
            return git.merge_base(_FETCHED)
        except GitError as error:
            failure = str(error).replace(_FETCHED, ref)
    # The checkout may have kept no credentials, and have all that is needed.
    for name in (f"origin/{branch}", ref):
        with suppress(GitError):
            return git.merge_base(name)
    raise GitError(f"{failure} If the checkout keeps no credentials, give it `fetch-depth: 0`.")


if __name__ == "__main__":
    sys.exit(main())
