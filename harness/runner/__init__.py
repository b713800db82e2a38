"""Runs a study: what the store lacks goes to workers, and comes back through the referee."""

from collections.abc import Collection
from contextlib import closing
from pathlib import Path

from harness import store
from harness.records import Record
from harness.runner.dispatch import perform
from harness.runner.plan import Plan, make_plan
from harness.runner.pools import choose_pool
from harness.runner.progress import Progress
from harness.study import Study

__all__ = ["Plan", "make_plan", "run_study"]


def run_study(
    study: Study,
    *,
    out: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    rerun: Collection[str] = (),
    progress: bool = True,
) -> list[Record]:
    """Do the runs that `out` does not hold yet, and return the records of the whole study."""
    out = Path(out)
    pool = choose_pool(jobs, scheduler)
    plan = make_plan(study, out, retry_failed=retry_failed, rerun=rerun)
    with store.writing(out) as writer:
        # Another command may have finished some between the plan and the lock.
        waiting = plan.still_waiting(store.stored(out)[0])
        writer.begin(study.title, study.by, plan.rows(), plan.instances, study.report)
        # At once, so that an interruption leaves no mix of old and new results.
        writer.forget(plan.rerun)
        with (
            Progress(len(study.runs), len(waiting), shown=progress) as bar,
            closing(perform(waiting, plan.instances, pool, notify=bar.say)) as records,
        ):
            for record in records:
                writer.add(record)
                bar.advance(record)
        writer.flush()
        return store.read_results(out).records
