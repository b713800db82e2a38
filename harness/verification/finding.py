"""The result of one check."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    """`subject` is an algorithm's name, or "model". `advice` says what to fix."""

    subject: str
    problem: str
    check: str
    result: Literal["ok", "FAILED", "skipped"]
    advice: str = ""


def finding(subject: str, problem: str, check: str, fault: str | None) -> Finding:
    return Finding(subject, problem, check, "FAILED" if fault else "ok", fault or "")
