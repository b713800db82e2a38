"""Kills a process and all that it started. As a script, it does so once its input closes.

A thread in the child could not: compiled code holds the interpreter lock while it hangs.
"""

import os
import shutil
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress

import psutil


def descendants(process: psutil.Process) -> list[psutil.Process]:
    try:
        return process.children(recursive=True)
    except psutil.Error:
        return []


def kill_tree(leader: psutil.Process, seen: Iterable[psutil.Process] = ()) -> None:
    """Kill `leader`, its descendants, its group and session, and those `seen` below it earlier."""
    doomed = [leader, *descendants(leader), *seen]
    # The group's number cannot be taken again while a member lives, unless by a new leader.
    if sys.platform != "win32" and (leader.is_running() or not psutil.pid_exists(leader.pid)):
        for group in [leader.pid, *_groups_in_session(leader.pid)]:
            with suppress(OSError):
                os.killpg(group, signal.SIGKILL)
    for process in doomed:
        with suppress(psutil.Error):
            process.kill()


def _groups_in_session(session: int) -> set[int]:
    groups = set()
    for pid in filter(None, psutil.pids()):  # To `getsid`, 0 means the caller.
        with suppress(OSError):
            if os.getsid(pid) == session:
                groups.add(os.getpgid(pid))
    return groups


if __name__ == "__main__":
    # A signal sent to every process of a job must not end the guard before a child that ignores it.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    with suppress(psutil.Error):
        guarded = psutil.Process(int(sys.argv[1]))
        sys.stdin.read()
        kill_tree(guarded)
    shutil.rmtree(sys.argv[2], ignore_errors=True)
