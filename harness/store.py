"""The runs of a folder, in SQLite.

`runs` keeps the last result of every run. `plan` lists those of the study last started, which
are the ones reported: a run of since-edited code stays out of sight until the edit is undone.
`report` has that study's report settings and published figures. A store need not have it.
"""

import json
import shutil
import sqlite3
import sys
import time
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from harness.digests import digest
from harness.records import InstanceInfo, Record
from harness.report.settings import DEFAULT_SETTINGS, ReportSettings
from problems import InputError

FORMAT = 1
FILE = "runs.sqlite"

# A study waits for its commits for so many seconds, plus this share of its time.
FREE_WAIT_SECONDS = 1.0
WAIT_SHARE = 0.02
MOST_WAITING = 1000
READERS_TURN_SECONDS = 0.02
LOCK_WAIT_SECONDS = 300

_SCHEMA = f"""
BEGIN;
CREATE TABLE study (title TEXT, grouping TEXT);
CREATE TABLE plan (run TEXT, instance TEXT, name TEXT, variant TEXT, label TEXT);
CREATE TABLE instances (key TEXT PRIMARY KEY, info TEXT);
CREATE TABLE environments (key TEXT PRIMARY KEY, environment TEXT);
CREATE TABLE runs (key TEXT PRIMARY KEY, status TEXT, environment TEXT, record TEXT);
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_APART = ("key", "status", "environment", "instance", "label", "multipliers")


class Planned(NamedTuple):
    """The keys of a run, its instance and its variant, with the names that the study gives."""

    run: str
    instance: str
    name: str
    variant: str
    label: str


@dataclass(frozen=True)
class StoredStudy:
    """A store's study: its finished runs, of `planned` in all, and each label's variant key."""

    title: str
    by: tuple[str, ...] = ()
    planned: int = 0
    records: list[Record] = field(default_factory=list)
    variants: dict[str, str] = field(default_factory=dict)
    report: ReportSettings = DEFAULT_SETTINGS


class Writer:
    """Made by `writing`."""

    def __init__(self, connection: sqlite3.Connection, thread: ThreadPoolExecutor) -> None:
        self._connection, self._thread = connection, thread
        self._waiting: deque[Record] = deque()
        self._commits: deque[Future[None]] = deque()
        self._started, self._waited = time.monotonic(), 0.0

    def begin(
        self,
        title: str,
        by: Iterable[str],
        plan: Iterable[Planned],
        instances: Mapping[str, InstanceInfo],
        report: ReportSettings = DEFAULT_SETTINGS,
    ) -> None:
        """Make this the folder's study."""
        infos = ((key, json.dumps(vars(info))) for key, info in instances.items())
        with self._connection as database:
            database.execute("DELETE FROM study")
            database.execute("DELETE FROM plan")
            database.execute("INSERT INTO study VALUES (?, ?)", (title, json.dumps(list(by))))
            database.execute("CREATE TABLE IF NOT EXISTS report (settings TEXT)")
            database.execute("DELETE FROM report")
            database.execute("INSERT INTO report VALUES (?)", (report.to_json(),))
            database.executemany("INSERT INTO plan VALUES (?, ?, ?, ?, ?)", plan)
            database.executemany("INSERT OR REPLACE INTO instances VALUES (?, ?)", infos)

    def forget(self, keys: Iterable[str]) -> None:
        """Drop these runs, so that they count as not done."""
        with self._connection as database:
            database.executemany("DELETE FROM runs WHERE key = ?", ((key,) for key in keys))

    def add(self, record: Record) -> None:
        """Keep a finished run, in a transaction of its own unless runs outpace the disk.

        A commit takes milliseconds. Once the wait for commits is a noticeable share of the study,
        they go on in the background, each with all the runs that have finished meanwhile.
        """
        self._waiting.append(record)
        self._commits.append(self._thread.submit(self._commit))
        now = time.monotonic()
        if self._waited < FREE_WAIT_SECONDS + WAIT_SHARE * (now - self._started):
            self.flush()
            self._waited += time.monotonic() - now
        while self._commits and (self._commits[0].done() or len(self._waiting) > MOST_WAITING):
            self._commits.popleft().result()

    def flush(self) -> None:
        """Wait until every run that was added is in the file."""
        while self._commits:
            self._commits.popleft().result()

    def _commit(self) -> None:
        records = [self._waiting.popleft() for _ in range(len(self._waiting))]
        with self._connection as database:
            for record in records:
                _insert(database, record)
        if self._waiting:
            time.sleep(READERS_TURN_SECONDS)


@contextmanager
def writing(folder: Path) -> Iterator[Writer]:
    """Open the store, or make it, as its only writer."""
    folder.mkdir(parents=True, exist_ok=True)
    with (
        _explained(folder),
        _locked(folder),
        closing(_connect(folder / FILE)) as database,
        ThreadPoolExecutor(1) as thread,
    ):
        if not _is_made(database, folder):
            database.executescript(_SCHEMA)
        # A write-ahead log would be quicker, but it keeps runs outside the file, and is unsafe on
        # network disks. This also takes in the log of a store that the first release left open.
        database.execute("PRAGMA journal_mode = DELETE")
        writer = Writer(database, thread)
        yield writer
        writer.flush()


def stored(folder: Path) -> tuple[dict[str, str], dict[str, InstanceInfo]]:
    """The status of each finished run and each instance's description, by key."""
    with _reading(folder) as database:
        if database is None:
            return {}, {}
        return dict(database.execute("SELECT key, status FROM runs")), _instances(database)


def read_results(folder: Path) -> StoredStudy:
    """The finished runs of the folder's study, in its order."""
    with _reading(folder) as database:
        study = database and database.execute("SELECT title, grouping FROM study").fetchone()
        if not database or not study:
            raise InputError(f"{folder}: no runs are stored there (it has no {FILE} with a study)")
        (planned,) = database.execute("SELECT count(*) FROM plan").fetchone()
        variants = dict(database.execute("SELECT DISTINCT label, variant FROM plan"))
        records = list(_records(database))
        by = tuple(json.loads(study[1]))
        return StoredStudy(study[0], by, planned, records, variants, _report(database))


def _report(database: sqlite3.Connection) -> ReportSettings:
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'report'").fetchone():
        return DEFAULT_SETTINGS
    return ReportSettings.from_json(database.execute("SELECT settings FROM report").fetchone()[0])


def _instances(database: sqlite3.Connection) -> dict[str, InstanceInfo]:
    rows = database.execute("SELECT * FROM instances WHERE key IN (SELECT instance FROM plan)")
    return {key: InstanceInfo(**json.loads(info)) for key, info in rows}


def _records(database: sqlite3.Connection) -> Iterator[Record]:
    instances = _instances(database)
    environments = {k: json.loads(e) for k, e in database.execute("SELECT * FROM environments")}
    rows = database.execute(
        "SELECT instance, name, label, key, status, environment, record "
        "FROM plan JOIN runs ON key = run ORDER BY plan.rowid"
    )
    for instance, name, label, key, status, environment, text in rows:
        if instances[instance].name != name:
            instances[instance] = replace(instances[instance], name=name)
        rest: dict[str, Any] = json.loads(text)
        rest["trace"] = tuple((sys.intern(kind), *point) for kind, *point in rest["trace"])
        yield Record(
            key=key,
            instance=instances[instance],
            label=label,
            status=status,
            environment=environments[environment],
            **rest,
        )


def check_run_folder(folder: Path) -> None:
    """Refuse a path that cannot hold a store."""
    if folder.is_file():
        raise InputError(f"{folder}: this is a file, not a folder of runs")


@contextmanager
def _reading(folder: Path) -> Iterator[sqlite3.Connection | None]:
    check_run_folder(folder)
    if not (folder / FILE).is_file():
        yield None
        return
    with _explained(folder), ExitStack() as stack:
        try:
            database = stack.enter_context(_snapshot(folder / FILE))
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
                raise
            # After a kill, SQLite must write to recover the store. Here it may not, so use a copy.
            copy = Path(stack.enter_context(TemporaryDirectory(prefix="depotbench-")))
            for name in (FILE, f"{FILE}-journal", f"{FILE}-wal"):
                if (folder / name).exists():
                    shutil.copyfile(folder / name, copy / name)
            database = stack.enter_context(_snapshot(copy / FILE))
        yield database if _is_made(database, folder) else None


@contextmanager
def _snapshot(file: Path) -> Iterator[sqlite3.Connection]:
    """The store as it is now. A study that is writing to it waits meanwhile."""
    with closing(_connect(file)) as database:
        database.execute("BEGIN")
        database.execute("PRAGMA user_version")
        yield database


def _connect(file: Path) -> sqlite3.Connection:
    return sqlite3.connect(file, timeout=LOCK_WAIT_SECONDS, check_same_thread=False)


def _insert(database: sqlite3.Connection, record: Record) -> None:
    rest = {name: value for name, value in vars(record).items() if name not in _APART}
    environment = digest(record.environment)
    row = (environment, json.dumps(record.environment))
    database.execute("INSERT OR IGNORE INTO environments VALUES (?, ?)", row)
    run = (record.key, record.status, environment, json.dumps(rest, separators=(",", ":")))
    database.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?)", run)


def _is_made(database: sqlite3.Connection, folder: Path) -> bool:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version > FORMAT:
        newest = f"this release reads up to format {FORMAT}; upgrade depotbench"
        raise InputError(f"{folder / FILE}: the store has the newer format {version}, and {newest}")
    if not version and database.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise InputError(f"{folder / FILE}: this is not a depotbench store")
    return bool(version)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """SQLite's lock on an empty file: it works on every system, and ends with its process."""
    with closing(sqlite3.connect(folder / ".lock", timeout=1)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            advice = "wait for it, or choose another --out"
            raise InputError(f"{folder}: another command is running there; {advice}") from None
        yield


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        advice = "Finished runs are kept. Check the disk's space and rights, and repeat the command"
        raise InputError(f"{folder / FILE}: {error}. {advice}") from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"{folder / FILE}: the store is damaged, or is none: {error}") from None
