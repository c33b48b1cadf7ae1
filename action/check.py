"""The action's own step: fetches the base with enough history, and runs pytest.

Its inputs come from the environment. Under GitHub, the plugin writes the annotations and the summary.
"""

from __future__ import annotations

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from pytest_reqsanity.report.formats.github import error_command
from pytest_reqsanity.specification.files.git import SUBMODULE, Git, GitError
from pytest_reqsanity.specification.files.tree import DISK

_FETCHED = "refs/reqsanity/base"
#: Most pull requests left their base within the first. Beyond the last, all of the history is fetched.
_DEPTHS = (64, 1024)
_FETCH = ("fetch", "--quiet", "--no-tags", "--no-recurse-submodules")
_USAGE_ERROR = 4


def main(scratch: Path) -> int:
    try:
        arguments = [word for name in ("PATHS", "ARGUMENTS") for word in shlex.split(_input(name))]
        git = Git(Path.cwd())
        trust_checkout(git, scratch / "gitconfig")
        if ref := _input("BASE"):
            base = fetch_base(git, ref)
            fetch_submodules(Git(git.top()), base)
            arguments.insert(0, f"--reqsanity-base={base}")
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


def trust_checkout(git: Git, settings: Path) -> None:
    """Lets git read the checkout and its submodules where another user owns them, as in a container.

    The checkout step's own exception ends with that step. This one ends with ours. It is a file, since
    some releases of git take `safe.directory` from nothing else.
    """
    try:
        git.top()
        return
    except GitError as error:
        if "safe.directory" not in str(error):
            return
    own = os.environ.get("GIT_CONFIG_GLOBAL")
    usual = (
        [own] if own else [f"{os.environ.get('XDG_CONFIG_HOME') or '~/.config'}/git/config", "~/.gitconfig"]
    )
    settings.write_text("".join(f"[include]\npath = {_quoted(path)}\n" for path in usual), "utf-8")
    os.environ["GIT_CONFIG_GLOBAL"] = str(settings)
    folders = [each for each in (git.folder, *git.folder.parents) if (each / ".git").exists()][:1]
    for folder in folders:
        with settings.open("a", encoding="utf-8") as file:
            file.write(f"[safe]\ndirectory = {_quoted(folder.as_posix())}\n")
        inner = [folder / path for path, mode, _ in Git(folder).tree("HEAD", "-r") if mode == SUBMODULE]
        folders += [each for each in inner if (each / ".git").exists()]


def _quoted(path: str) -> str:
    return json.dumps(path, ensure_ascii=False)


def fetch_submodules(git: Git, commit: str) -> None:
    """Fetches what each submodule was at this commit, which a shallow checkout lacks.

    Where that fails, the plugin says so if it matters.
    """
    for path, mode, name in git.tree(commit, "-r"):
        if mode != SUBMODULE:
            continue
        with suppress(GitError):
            inner = git.submodule(path, commit)
            # In a folder that is not checked out, git would answer for the repository round it.
            if DISK.real(inner.top()) != DISK.real(inner.folder):
                continue
            is_shallow = inner.is_shallow()
            by_hash = [*(["--depth=1"] if is_shallow else []), "origin", name]
            # Not every server gives out a commit by its hash.
            whole = [*(["--unshallow"] if is_shallow else []), "origin", "+refs/heads/*:refs/reqsanity/all/*"]
            for attempt in (by_hash, whole):
                if not inner.commit(name):
                    with suppress(GitError):
                        inner.run(*_FETCH, *attempt)
            fetch_submodules(inner, name)


def fetch_base(git: Git, ref: str) -> str:
    """The merge base. The branch is fetched anew, since the merge that GitHub checks out may be newer
    than the base commit in its event."""
    git.top()
    branch = ref.removeprefix("origin/")
    wanted = f"refs/heads/{branch}"
    # By its short name, git would fetch a tag that is called the same.
    with suppress(GitError):
        if (
            re.fullmatch("[0-9a-f]{40,64}", ref)
            or wanted not in git.line("ls-remote", "origin", wanted).split()
        ):
            wanted = branch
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
            git.run(*_FETCH, *attempt, f"+{wanted}:{_FETCHED}")
            return git.merge_base(_FETCHED)
        except GitError as error:
            failure = str(error).replace(_FETCHED, ref)
    # The checkout may have kept no credentials, and have all that is needed.
    for name in (f"origin/{branch}", ref):
        with suppress(GitError):
            return git.merge_base(name)
    raise GitError(f"{failure} If the checkout keeps no credentials, give it `fetch-depth: 0`.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(Path(folder)))
