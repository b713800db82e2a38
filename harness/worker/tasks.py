"""What is sent to a worker, and what comes back."""

import math
import pickle
from dataclasses import dataclass, field, fields
from typing import Any

from algorithms.outcome import Limits, Status
from harness.plugins.bundle import Bundle
from harness.programs.command import Program
from problems import Instance, get_problem

Point = tuple[str, float, float]


@dataclass(frozen=True, kw_only=True)
class Task:
    """One run, with all that it needs, so that a worker reads no file but those of a `program`.

    Only tasks of one `session` share a child. Without an `instance` the task only compiles.
    `echo` passes on what the algorithm prints, to standard error. After `patience` seconds a run
    is killed, though it knows of no time limit.
    """

    session: str
    problem: str
    algorithm: str
    key: str = ""
    instance: bytes | None = None
    plugins: Bundle | None = None
    program: Program | None = None
    params: dict[str, Any] = field(default_factory=dict)
    seed: int = 0
    limits: Limits = field(default_factory=Limits)
    memory_limit_mb: float | None = None
    echo: bool = False
    wants_multipliers: bool = False
    patience: float = math.inf


@dataclass(kw_only=True)
class Attempt:
    """A run on the algorithm's own word, before the referee."""

    key: str
    status: Status = "crashed"
    message: str = ""
    solution: dict[str, Any] | None = None
    trace: list[Point] = field(default_factory=list)
    seconds: float = 0.0
    cpu_seconds: float | None = None
    peak_memory_mb: float | None = None
    evaluations: int | None = None
    multipliers: list[float] | None = None
    environment: dict[str, dict[str, str]] = field(default_factory=dict)


def pack(instance: Instance) -> bytes:
    """The fields alone: a plug-in's class does not exist where the task is unpacked."""
    return pickle.dumps({f.name: getattr(instance, f.name) for f in fields(instance) if f.init})


def unpack(problem: str, packed: bytes) -> Instance:
    """A fresh instance, so that no run gains or suffers from what another did to it."""
    given = pickle.loads(packed)
    return get_problem(problem).instance_class(given)(**given)
