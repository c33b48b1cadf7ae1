"""Whatever state the cache is in, the answers are right."""

import functools
import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from pytest_reqsanity.cache import keys
from pytest_reqsanity.cache.keys import cache_key
from pytest_reqsanity.cache.store import Cache, clear_cache
from tests.support.specs import all_results, analysis_of

RULES = "G(a -> F b)", "G(a -> G !b)", "G(c -> X d)", "G(c & e -> X d)", "G F c"
WRITER = """
import sys
from pathlib import Path
from pytest_reqsanity.cache.keys import cache_key
from pytest_reqsanity.cache.store import Cache
cache = Cache(Path(sys.argv[1]))
for number in range(int(sys.argv[3])):
    cache.add(cache_key(sys.argv[2]), str(number))
    cache.flush()
    print(flush=True)
cache.close()
sys.exit(len(cache.notes))
"""


def run(folder):
    with analysis_of(*RULES, cache_dir=folder) as analysis:
        results = all_results(analysis)
    with analysis_of(*RULES) as uncached:
        assert results == all_results(uncached)
    return analysis


def database(folder):
    return folder / "evidence.sqlite"


def garble(content):
    rng, damaged = random.Random(1), bytearray(content)
    for _ in range(300):
        damaged[rng.randrange(100, len(damaged))] ^= 1 << rng.randrange(8)
    return bytes(damaged)


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: b"not a database" * 100,
        lambda content: content.replace(b"failed", b"passed"),
        lambda content: content[:4096] + bytes(len(content) - 4096),
        garble,
    ],
    ids=["empty", "truncated", "other bytes", "a changed verdict", "zeroed", "flipped bits"],
)
def test_a_damaged_cache_is_a_miss_and_recovers(damage, tmp_path):
    run(tmp_path)
    database(tmp_path).write_bytes(damage(database(tmp_path).read_bytes()))
    run(tmp_path)
    run(tmp_path)
    healed = run(tmp_path)
    assert (healed.stats.solver_calls, healed.notes) == (0, ())


def test_another_programs_database_is_left_alone(tmp_path):
    with closing(sqlite3.connect(database(tmp_path))) as connection:
        connection.execute("CREATE TABLE accounts (name TEXT)")
    before = database(tmp_path).read_bytes()
    assert "another program" in run(tmp_path).notes[0]
    assert database(tmp_path).read_bytes() == before


@pytest.mark.parametrize(("added", "is_reused"), [("", True), ("# Another release.", False)])
def test_records_serve_another_install_only_of_the_same_code(tmp_path, monkeypatch, added, is_reused):
    run(tmp_path)
    copy = shutil.copytree(Path(keys.__file__).parents[1], tmp_path / "elsewhere")
    module = copy / "checks" / "results.py"
    module.write_text(module.read_text() + added, newline="\r\n")
    with monkeypatch.context() as patch:
        patch.setattr(keys, "__file__", str(copy / "cache" / "keys.py"))
        patch.setattr(keys, "engine_version", functools.cache(keys.engine_version.__wrapped__))
        assert (run(tmp_path).stats.cache_hits > 0) == is_reused


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "file").write_text("")
    assert "could not be used" in run(tmp_path / "file" / "cache").notes[0]


def test_a_read_only_cache_is_still_read(tmp_path, monkeypatch):
    run(tmp_path)
    connect = sqlite3.connect

    def only_to_read(address, **options):
        # File modes do not bind a privileged user, so the refusal is played.
        if "mode=ro" not in str(address):
            raise sqlite3.OperationalError("attempt to write a readonly database")
        return connect(address, **options)

    monkeypatch.setattr(sqlite3, "connect", only_to_read)
    analysis = run(tmp_path)
    assert analysis.stats.solver_calls == 0
    assert "could not be written" in analysis.notes[0]


def test_the_size_is_bounded_and_the_newest_records_stay(tmp_path, monkeypatch):
    monkeypatch.setattr("pytest_reqsanity.cache.store.MAX_BYTES", 200_000)
    store = Cache(tmp_path)
    for number in range(2000):
        store.add(cache_key(str(number)), "x" * 500)
    store.close()
    assert database(tmp_path).stat().st_size <= 200_000
    assert (store.get(cache_key("0")), store.get(cache_key("1999"))) == ([], ["x" * 500])
    store.close()


def writer(folder, name, count):
    return subprocess.Popen(
        [sys.executable, "-c", WRITER, str(folder), name, str(count)], stdout=subprocess.PIPE
    )


def test_writers_at_once_and_a_killed_one_lose_nothing(tmp_path):
    with (
        writer(tmp_path, "killed", 10**6) as killed,
        writer(tmp_path, "a", 50) as one,
        writer(tmp_path, "b", 50) as two,
    ):
        for _ in range(20):
            killed.stdout.readline()
        killed.kill()
        assert (one.wait(), two.wait()) == (0, 0)
    store = Cache(tmp_path)
    assert [len(store.get(cache_key(name))) for name in "ab"] == [50, 50]
    assert len(store.get(cache_key("killed"))) >= 20
    store.close()


def test_clearing_removes_only_our_files(tmp_path):
    run(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    clear_cache(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


@pytest.mark.parametrize("failure", [None, sqlite3.OperationalError("disk I/O error")])
def test_a_file_system_without_a_write_ahead_log_means_no_cache_and_a_note(tmp_path, monkeypatch, failure):
    class WithoutLog(sqlite3.Connection):
        def execute(self, query, *arguments):
            if "journal_mode" in query and failure:
                raise failure
            return super().execute(query.replace(" = WAL", ""), *arguments)

    monkeypatch.setattr(sqlite3, "connect", functools.partial(sqlite3.connect, factory=WithoutLog))
    for analysis in (run(tmp_path), run(tmp_path)):
        [note] = analysis.notes
        assert ("write-ahead log" in note, analysis.stats.cache_hits) == (True, 0)
