"""Questions to git. None of them writes to the work tree or the index."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

#: The mode of a submodule in a tree.
SUBMODULE = "160000"
_OBJECT = re.compile(r"[0-9a-f]{40,64}")
#: A hook's variables name its own repository, and would do so in a submodule too.
_OF_A_HOOK = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX", "GIT_COMMON_DIR")
_DEEPEN = (
    "Run `git fetch --unshallow`. In CI, check out with `fetch-depth: 0` on GitHub, or set `GIT_DEPTH: 0` "
    "on GitLab."
)


class GitError(Exception):
    """A question that git could not answer. The text gives the cause, and what to do about it."""


class Git:
    """The repository that a folder is in. After `blob`, call `close`.

    With `is_store`, the folder is that of the objects which a submodule leaves behind when it is moved or
    removed.
    """

    def __init__(self, folder: Path, is_store: bool = False) -> None:
        self.folder = folder
        self._options = ("--git-dir=.", "--work-tree=.") if is_store else ()
        self._reader: subprocess.Popen[bytes] | None = None

    def _start(self, *arguments: str) -> subprocess.Popen[bytes]:
        environment = {name: value for name, value in os.environ.items() if name not in _OF_A_HOOK}
        environment |= {"GIT_OPTIONAL_LOCKS": "0", "GIT_TERMINAL_PROMPT": "0", "LC_ALL": "C"}
        pipe = subprocess.PIPE
        try:
            command = ["git", "-C", str(self.folder), *self._options, *arguments]
            return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
        except OSError as error:
            raise GitError(
                f"git cannot be run ({error.strerror}). Install it, and put it on the PATH."
            ) from None

    def run(self, *arguments: str, may_fail: bool = False, given: bytes = b"") -> bytes:
        """Run git with `given` as its input, and return what it prints, or raise GitError.

        With `may_fail`, a status of 1 is an answer too, as it is for `merge-base`.
        """
        process = self._start(*arguments)
        output, complaint = process.communicate(given)
        if process.returncode > may_fail or process.returncode < 0:
            raise GitError(f"git says: {' '.join(complaint.decode(errors='replace').split())}")
        return output

    def line(self, *arguments: str) -> str:
        """Return the one line that a command prints. A status of 1 is no error."""
        return os.fsdecode(self.run(*arguments, may_fail=True)).removesuffix("\n")

    def records(self, command: str, *arguments: str, given: Iterable[str] = ()) -> list[str]:
        """Return what a command prints under `-z`, so that any name of a file stays whole."""
        text = "".join(f"{each}\0" for each in given)
        printed = self.run(command, "-z", *arguments, may_fail=command == "config", given=os.fsencode(text))
        return os.fsdecode(printed).split("\0")[:-1]

    def tree(self, name: str, *options: str) -> Iterator[tuple[str, str, str]]:
        """Yield the path, the mode and the hash of each entry of a tree or a commit."""
        for row in self.records("ls-tree", "--full-tree", *options, name):
            facts, _, path = row.partition("\t")
            mode, _, object_name = facts.split()
            yield path, mode, object_name

    def submodule(self, path: str, commit: str) -> Git:
        """Return the repository of what is a submodule at this path in this commit."""
        if not os.path.lexists(self.folder / path / ".git"):
            settings = self.records("config", f"--blob={commit}:.gitmodules", "--get-regexp", r"\.path$")
            for key, _, value in (each.partition("\n") for each in settings):
                if value == path:
                    name = key.removeprefix("submodule.").removesuffix(".path")
                    store = self.folder / self.line("rev-parse", "--git-path", f"modules/{name}")
                    if ".." not in Path(name).parts and store.is_dir():
                        return Git(store, is_store=True)
        return Git(self.folder / path)

    def blob(self, name: str, most: int) -> bytes | None:
        """Return the content of the blob with this hash; None if it has more than `most` bytes.

        One process serves them all, as there may be thousands.
        """
        reader = self._reader = self._reader or self._start("cat-file", "--batch")
        assert reader.stdin is not None
        assert reader.stdout is not None
        reader.stdin.write(f"{name}\n".encode())
        reader.stdin.flush()
        header = reader.stdout.readline().split()
        if header[1:2] != [b"blob"]:
            self.close()
            raise GitError("git does not have its content, and cannot fetch it")
        if int(header[2]) > most:
            self.close()
            return None
        return reader.stdout.read(int(header[2]) + 1)[:-1]

    def close(self) -> None:
        """End the process that serves blobs, if one runs."""
        if reader := self._reader:
            self._reader = None
            reader.kill()  # A forked process may hold its input open.
            reader.communicate()

    def top(self) -> Path:
        """Return the top folder of the work tree. Raises GitError outside a repository."""
        try:
            return Path(self.line("rev-parse", "--show-toplevel"))
        except GitError as error:
            if "not a git repository" not in str(error):
                raise
        raise GitError(
            f"{self.folder} is not in a git repository. Run in a checkout, or compare with the base "
            "branch's JSON report by --reqsanity-baseline."
        )

    def is_shallow(self) -> bool:
        return self.line("rev-parse", "--is-shallow-repository") == "true"

    def merge_base(self, ref: str) -> str:
        """Return the commit at which `HEAD` left `ref`. Raises GitError if that cannot be told for sure."""
        self.top()
        if ref.startswith("-") or not ref.isprintable():
            raise GitError(
                f"{ref!r} cannot name a commit. Give a branch, a tag or a hash, such as origin/main."
            )
        # From here on, git is given only hashes.
        commit, head = self._branch(ref) or self.commit(ref), self.commit("HEAD")
        if head is None:
            raise GitError("The repository has no commit yet, so there is nothing to compare with.")
        is_shallow = self.is_shallow()
        if commit is None:
            raise GitError(f"git knows no commit {ref!r}. {self._where_to_get(ref, is_shallow)}")
        base = self.line("merge-base", commit, head)
        if is_shallow and (not base or self._may_have_a_nearer(base, commit, head)):
            raise GitError(f"This clone is too shallow to tell where HEAD left {ref!r}. {_DEEPEN}")
        if not base:
            raise GitError(
                f"HEAD and {ref!r} have no history in common. Name the branch that this one is for."
            )
        return base

    def _branch(self, ref: str) -> str | None:
        """Return the commit of the local or remote branch of this name, if there is one.

        git prefers a tag of the same name, which whoever may push one could use to hide a change.
        """
        if _OBJECT.fullmatch(ref) or ref.startswith("HEAD"):
            return None
        return self.commit(f"refs/heads/{ref}") or self.commit(f"refs/remotes/{ref}")

    def commit(self, ref: str) -> str | None:
        """Return the hash of the commit, or None if this repository does not have it."""
        found = self.line("rev-parse", "--verify", "--quiet", f"{ref}^{{commit}}")
        return found if _OBJECT.fullmatch(found) else None

    def _where_to_get(self, ref: str, is_shallow: bool) -> str:
        """Return advice on a ref that names no commit here."""
        if self.commit(f"origin/{ref}"):
            return f"Did you mean 'origin/{ref}'?"
        branch = ref.removeprefix("origin/") if re.fullmatch(r"\w[\w./-]*", ref) else ""
        refspec = branch if _OBJECT.fullmatch(branch) else f"{branch}:refs/remotes/origin/{branch}"
        advice = "Check its spelling" + (f", or fetch it: `git fetch origin {refspec}`." if branch else ".")
        return f"{advice} This clone is shallow, too. {_DEEPEN}" if is_shallow else advice

    def _may_have_a_nearer(self, base: str, commit: str, head: str) -> bool:
        """Return whether history is cut off somewhere between the base and the two commits."""
        if base in (commit, head):
            return False
        cuts = (self.folder / self.line("rev-parse", "--git-path", "shallow")).read_text().split()
        return not set(self.line("rev-list", commit, head, f"^{base}").split()).isdisjoint(cuts)
