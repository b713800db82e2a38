"""Runs a paper's study, and writes its report and its page."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from harness.papers import PAPERS, get_paper
from harness.papers.pages import paper_page
from harness.papers.publishing import check_folder, publish_paper
from harness.papers.results import Results
from harness.records import Record
from harness.report import runs_frame, write_report
from harness.report.page import Page, write_page
from harness.runner import run_study
from harness.study import Study, built_in_studies, load_study
from harness.study.reading import read_document

PAGE = "paper.html"


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags of `depotbench reproduce`."""

    quick: bool = False
    caps: bool = True
    data: Path | None = None
    out: Path | None = None
    jobs: int | None = None
    publish: Path | None = None
    retry_failed: bool = False
    progress: bool = True

    def command(self, name: str) -> str:
        """The command that gives the same tables, without this machine's paths."""
        flags = {
            "--quick": self.quick,
            "--no-caps": not self.caps,
            "--data DATA": self.data,
            f"--jobs {self.jobs}": self.jobs,
            "--publish results": True,
        }
        return " ".join(["depotbench reproduce", name, *(f for f, given in flags.items() if given)])


@dataclass(frozen=True)
class Reproduction:
    """A finished paper. `path` is its page."""

    records: list[Record]
    page: Page
    path: Path


def reproduce(
    paper: str,
    *,
    quick: bool = False,
    caps: bool = True,
    data: str | Path | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    publish: str | Path | None = None,
    retry_failed: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Run a paper's study, and write the paper's tables with our results beside them.

    Args:
        paper: A paper's name such as "najafi2022", or "classics", or "all".
        quick: Whether to run a short version, with fewer rows and seeds and shorter time limits.
        caps: Whether to keep our time limits on the papers' methods. False lifts them.
        data: The folder of public data files, if you have them.
        out: The folder for the runs and the pages. By default it is runs/PAPER.
        jobs: The number of runs to do at once. By default it is the number of usable cores.
        publish: A folder to which the tables are also written as Markdown and CSV.
        retry_failed: Whether to repeat stored runs that failed.
        progress: Whether to show progress.

    Returns:
        A row for each run, with the columns of runs.csv.
    """
    data, out, publish = (None if path is None else Path(path) for path in (data, out, publish))
    options = Options(
        quick=quick,
        caps=caps,
        data=data,
        out=out,
        jobs=jobs,
        publish=publish,
        retry_failed=retry_failed,
        progress=progress,
    )
    return runs_frame([run for done in reproduce_each(paper, options) for run in done.records])


def paper_study(name: str, options: Options) -> Study:
    """The study of one paper, as the flags shape it."""
    paper = get_paper(name)
    document = read_document(built_in_studies()[name])
    if options.quick:
        document = paper.quickened(document)
        document["title"] += " (quick: fewer rows and seeds, shorter caps)"
    if not options.caps:
        document = paper.uncapped(document)
    return replace(load_study(document, data=options.data), name=name)


def reproduce_each(paper: str, options: Options) -> Iterator[Reproduction]:
    """Each paper as it is finished. All studies are checked before any is run."""
    studies = [paper_study(name, options) for name in (PAPERS if paper == "all" else [paper])]
    if options.publish is not None:
        check_folder(options.publish, (study.name for study in studies))
    for study in studies:
        folder = study.default_folder
        if options.out is not None:
            folder = options.out / study.name if paper == "all" else options.out
        yield _reproduce(study, folder, options)


def _reproduce(study: Study, folder: Path, options: Options) -> Reproduction:
    records = run_study(
        study,
        out=folder,
        jobs=options.jobs,
        retry_failed=options.retry_failed,
        progress=options.progress,
    )
    write_report(records, folder, title=study.title, by=study.by)
    paper = get_paper(study.name)
    results = Results.of_study(records, options.data)
    page = paper_page(paper, study.title, results)
    path = write_page(page, folder / PAGE, prefix="paper/")
    if options.publish is not None:
        command = options.command(study.name)
        publish_paper(
            study.name, page, paper.comparisons(results), results, command, options.publish
        )
    return Reproduction(records, page, path)
