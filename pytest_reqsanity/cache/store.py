"""Text records that last across runs, under the hashes that `keys` makes.

One SQLite file gives atomic writes and safe sharing between processes. Each record has a checksum, since
SQLite does not notice a changed byte. Any trouble makes the cache a miss, with a note.
"""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from hashlib import blake2b
from pathlib import Path
from typing import Any

try:
    import sqlite3
except ImportError:  # Python can be built without it.
    sqlite3 = None  # type: ignore[assignment]

MAX_BYTES = 128 << 20

_FILE = "evidence.sqlite"
_LOCKS = tuple(f"evidence-{number}.lock" for number in range(8))
_APPLICATION_ID = 0x52515359
_MOST_RECORDS_FOR_A_KEY = 4096
#: Other workers repeat what has not been written yet.
_FLUSH_SECONDS = 0.25
_BUSY_SECONDS = 5.0
_to_json = json.JSONEncoder(separators=(",", ":")).encode
_SCHEMA = f"""
    PRAGMA auto_vacuum = FULL;
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS records (key BLOB, checksum BLOB, body BLOB, day INT, UNIQUE (key, checksum));
    PRAGMA application_id = {_APPLICATION_ID};
    COMMIT;
"""


def clear_cache(folder: Path) -> None:
    """Remove the cache's own files, and nothing else in the folder."""
    for name in (*(_FILE + suffix for suffix in ("", "-wal", "-shm", "-journal")), *_LOCKS):
        with suppress(OSError):
            (folder / name).unlink()


class Cache:
    """A store in which each key holds a set of text records, so that writers never overwrite each other.

    With no folder it is empty. Trouble with the file raises nothing: it adds a sentence to `notes`, and the
    cache goes on read-only or empty.
    """

    def __init__(self, folder: Path | None) -> None:
        self.notes: list[str] = []
        if folder is not None and sqlite3 is None:
            self.notes.append("This Python has no sqlite3, so there is no cache.")
            folder = None
        self._folder = folder
        self._connection: sqlite3.Connection | None = None
        self._writable = True
        self._today = int(time.time() // 86400)
        self._unwritten: list[tuple[bytes, bytes, bytes, int]] = []
        self._used: list[tuple[int, bytes]] = []
        self._flushed = time.monotonic()

    @property
    def enabled(self) -> bool:
        return self._folder is not None

    def get(self, key: bytes) -> list[str]:
        """Return the key's intact records, newest first. One that was added shows only after a flush."""
        if time.monotonic() - self._flushed > _FLUSH_SECONDS:
            self.flush()
        connection = self._connection or self._connect()
        if connection is None:
            return []
        try:
            # Taking the lock is most of the cost of a read, so reads share one view until the next flush.
            if not connection.in_transaction:
                connection.execute("BEGIN")
            query = "SELECT rowid, checksum, body, day FROM records WHERE key = ?"
            rows = sorted(connection.execute(query, (key,)), key=lambda row: -row[0])
        except (sqlite3.Error, TypeError) as error:
            self._give_up(error)
            return []
        if any(day != self._today for *_, day in rows):
            self._used.append((self._today, key))
        return [
            body.decode()
            for _, checksum, body, _ in rows[:_MOST_RECORDS_FOR_A_KEY]
            if isinstance(body, bytes) and checksum == _checksum(key, body)
        ]

    def get_data(self, key: bytes) -> Iterator[Any]:
        """Return the key's records that `add_data` wrote, newest first. Tuples come back as lists."""
        return map(json.loads, self.get(key))

    def add(self, key: bytes, record: str) -> None:
        """Add a record to the key's set. It is written at the next flush."""
        if self._folder is not None and self._writable:
            body = record.encode()
            self._unwritten.append((key, _checksum(key, body), body, self._today))
            if time.monotonic() - self._flushed > _FLUSH_SECONDS:
                self.flush()

    def add_data(self, key: bytes, data: object) -> None:
        """Add a record that holds the data as JSON."""
        self.add(key, _to_json(data))

    def flush(self) -> None:
        """Write the new records, date those that were read, and evict old ones if the file is too large."""
        records, used, self._unwritten, self._used = self._unwritten, self._used, [], []
        self._flushed = time.monotonic()
        self._end_view()
        connection = (self._connection or self._connect()) if records or used else None
        if connection is None or not self._writable:
            return
        try:
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                connection.executemany("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)", records)
                connection.executemany("UPDATE records SET day = ? WHERE key = ?", used)
                _evict(connection)
        except sqlite3.OperationalError as error:
            self._stop_writing(error)
        except sqlite3.Error as error:
            self._give_up(error)

    def close(self) -> None:
        """Flush, and close the file."""
        self.flush()
        self._disconnect()

    @contextmanager
    def one_at_a_time(self, key: bytes, may_wait: Callable[[], bool]) -> Iterator[None]:
        """Run the block after any other process that is doing the work for this key, and then flush.

        The wait ends as soon as `may_wait` returns False, and the block then runs without the lock.
        """
        lock = None
        if self._folder is not None and self._writable:
            # An empty database is a portable lock, which the system releases if its holder is killed.
            with suppress(sqlite3.Error):
                lock = sqlite3.connect(
                    self._folder / _LOCKS[key[0] % len(_LOCKS)], timeout=0.05, isolation_level=None
                )
        if lock is None:
            yield
            return
        with closing(lock):
            while may_wait() and not _try_to_lock(lock):
                pass  # Each try waits a little.
            self._end_view()
            try:
                yield
            finally:
                self.flush()

    def _end_view(self) -> None:
        """End the transaction that reads share, so that the next read sees what others have written."""
        if self._connection is not None and self._connection.in_transaction:
            with suppress(sqlite3.Error):
                self._connection.rollback()

    def _connect(self) -> sqlite3.Connection | None:
        """Return a connection, or None if there can be none.

        A damaged file is started afresh, and one that cannot be written is opened to read.
        """
        if self._folder is None:
            return None
        try:
            try:
                self._open(self._folder)
            except sqlite3.NotSupportedError:
                raise
            except (sqlite3.OperationalError, OSError) as error:
                self._open_to_read(self._folder, error)
            except sqlite3.DatabaseError:
                self._disconnect()
                self.notes.append("The cache was damaged, and was started afresh.")
                clear_cache(self._folder)
                self._open(self._folder)
        except (sqlite3.Error, OSError) as error:
            self._give_up(error)
        return self._connection

    def _open(self, folder: Path) -> None:
        """Open the file for writing, and create it if it is missing."""
        folder.mkdir(parents=True, exist_ok=True)
        connection = self._connection = sqlite3.connect(
            folder / _FILE, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
        )
        query = "SELECT application_id, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id"
        owner, tables = connection.execute(query).fetchone()
        if owner != _APPLICATION_ID:
            if tables:
                raise sqlite3.OperationalError("the file belongs to another program")
            connection.executescript(_SCHEMA)
        _log_ahead(connection)
        connection.execute("PRAGMA synchronous = NORMAL")

    def _open_to_read(self, folder: Path, cause: Exception) -> None:
        """Open the file read-only, since `cause` kept it from being opened for writing."""
        self._disconnect()
        try:
            address = f"{(folder / _FILE).resolve().as_uri()}?mode=ro&immutable=1"
            self._connection = sqlite3.connect(address, uri=True, check_same_thread=False)
            self._connection.execute("SELECT key, checksum, body, day FROM records LIMIT 1")
        except sqlite3.Error:
            raise sqlite3.OperationalError(cause) from None
        self._stop_writing(cause)

    def _stop_writing(self, error: Exception) -> None:
        self._writable = False
        self.notes.append(f"The cache could not be written ({error}), so new results were not kept.")

    def _give_up(self, error: Exception) -> None:
        """Do without the cache for the rest of the run, with a note that says why."""
        self._disconnect()
        if type(error) is sqlite3.DatabaseError and self._folder is not None:
            clear_cache(self._folder)  # it is damaged, and the next run can start afresh
        self._folder = None
        self.notes.append(f"The cache could not be used ({error}), and was ignored.")

    def _disconnect(self) -> None:
        if self._connection is not None:
            with suppress(sqlite3.Error):
                self._connection.close()
            self._connection = None


def _log_ahead(connection: sqlite3.Connection) -> None:
    """Switch the file to a write-ahead log. Raise NotSupportedError if its file system has none.

    Without one, as on network file systems, SQLite's locks cannot be trusted either.
    """
    try:
        (mode,) = connection.execute("PRAGMA journal_mode = WAL").fetchone()
    except sqlite3.OperationalError as error:
        if "locked" in str(error):  # Another process is switching it at this moment.
            return
        if "readonly" in str(error):
            raise
        mode = ""
    if mode != "wal":
        raise sqlite3.NotSupportedError("its file system does not support SQLite's write-ahead log")


def _checksum(key: bytes, body: bytes) -> bytes:
    return blake2b(key + body, digest_size=8).digest()


def _try_to_lock(lock: sqlite3.Connection) -> bool:
    """Try to take the lock, and return False if another process has it.

    A lock that cannot be had at all is done without.
    """
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        return "locked" not in str(error)
    return True


def _evict(connection: sqlite3.Connection) -> None:
    """Drop the records that have gone unused longest, a quarter at a time, until the file fits."""
    size = """SELECT (page_count - freelist_count) * page_size
              FROM pragma_page_count, pragma_freelist_count, pragma_page_size"""
    oldest = "SELECT rowid FROM records ORDER BY day, rowid LIMIT (SELECT count(*) / 4 + 1 FROM records)"
    while connection.execute(size).fetchone()[0] > MAX_BYTES:
        if not connection.execute(f"DELETE FROM records WHERE rowid IN ({oldest})").rowcount:
            return
