"""Writes results that are fit to keep in a repository: Markdown, CSV and a few PNG files."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from harness.papers import LAYOUTS, headline
from harness.papers.pages import judge_claims
from harness.papers.results import Results
from harness.report.escaping import markdown_text, spreadsheet_cell
from harness.report.page import Page, replace_files
from harness.report.style import RenderedFigure
from harness.report.tables import to_csv, to_markdown
from problems import InputError

# Enough to work out every table again, and small enough to keep.
RUN_COLUMNS = [
    *("problem", "instance", "label", "seed", "status", "objective", "bound", "claimed_bound"),
    *("seconds", "seconds_to_target", "note"),
]
CLAIM_COLUMNS = ["claim", "verdict", "evidence", "tables"]
MANIFEST = ".files"
DATA_NOTE = "DATA is the folder of public benchmark data."


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which publishing these papers would overwrite a README of the user's."""
    for place in (folder, *(folder / name for name in names)):
        if place.exists() and not place.is_dir():
            raise InputError(f"{place}: cannot publish here: this is a file, not a folder")
        if (place / "README.md").exists() and not (place / MANIFEST).exists():
            cause = "publishing would overwrite it; choose another folder"
            raise InputError(f"{place / 'README.md'}: depotbench did not write this, and {cause}")


def publish_paper(
    name: str,
    page: Page,
    comparisons: Mapping[str, Results],
    results: Results,
    command: str,
    folder: Path,
) -> None:
    """Write one paper to `folder`/`name`, and index all that `folder` now holds."""
    stems = page.stems()
    files = {
        "README.md": "\n\n".join(_markdown(page, command)).encode() + b"\n",
        "runs.csv": _runs_csv(results).encode(),
        "headline.csv": _csv(
            headline.headline_rows(name, page.title, comparisons, command)
        ).encode(),
    }
    if judged := judge_claims(page.sections):
        claims = [(found.claim, found.verdict, found.evidence, tables) for found, tables in judged]
        files["claims.csv"] = _csv(pd.DataFrame(claims, columns=CLAIM_COLUMNS)).encode()
    for item in page.items():
        if isinstance(item, RenderedFigure):
            files[f"{stems[id(item)]}.png"] = item.files["png"]
        else:
            files[f"{stems[id(item)]}.csv"] = to_csv(item).replace("\r\n", "\n").encode()
    replace_files(folder / name, files, MANIFEST)
    _write_index(folder)


def _markdown(page: Page, command: str) -> Iterator[str]:
    yield f"# {markdown_text(page.title)}"
    yield markdown_text(page.subtitle)
    data = f" {DATA_NOTE}" if "DATA" in command else ""
    yield f"Made by this command, on the hardware listed at the end.{data}"
    yield f"    {command}"
    yield "Each table is also a CSV file in this folder, and [runs.csv](runs.csv) has every run."
    yield "## Conclusions"
    for subject, conclusion in page.conclusions.items():
        yield f"**{markdown_text(subject)}: {markdown_text(conclusion.headline)}**"
        yield "\n".join(f"- {topic}: {markdown_text(text)}" for topic, text in conclusion.points)
    if page.warnings:
        yield "## Warnings"
        yield "\n".join(f"- {markdown_text(warning)}" for warning in page.warnings)
    yield "## Tables and figures"
    stems = page.stems()
    for item in page.items():
        if isinstance(item, RenderedFigure):
            title = markdown_text(item.title)
            yield f"![{title}]({stems[id(item)]}.png)"
            yield f"{title}. {markdown_text(item.caption)}"
        else:
            yield to_markdown(item).strip()


def _runs_csv(results: Results) -> str:
    runs = results.runs[RUN_COLUMNS].round({"seconds": 4, "seconds_to_target": 4})
    return _csv(runs.assign(instance=runs["instance"].map(spreadsheet_cell)))


def _csv(frame: pd.DataFrame) -> str:
    return frame.to_csv(index=False, float_format="%.12g", lineterminator="\n")


def _read_headline(path: Path) -> pd.DataFrame:
    """A paper's headline.csv, whose deviations are blank if it was published without them."""
    rows = pd.read_csv(path).rename(columns={"contest": "comparison"})
    return rows if "deviation" in rows else rows.assign(deviation=float("nan"))


def _write_index(folder: Path) -> None:
    paths = [folder / name / "headline.csv" for name in LAYOUTS]
    rows = pd.concat([_read_headline(path) for path in paths if path.is_file()], ignore_index=True)
    studies = rows.drop_duplicates("study")[["study", "title", "command"]]
    index = [
        f"| [{markdown_text(title)}]({study}/README.md) | `{command}` |"
        for study, title, command in studies.itertuples(index=False)
    ]
    figure = headline.headline_figure(rows)
    parts = [
        "# Results",
        "Every file here was written by the command beside its study. Each page names its "
        f"hardware and its caps on time. {DATA_NOTE}",
        "\n".join(["| Study | Command |", "| :-- | :-- |", *index]),
        "## The headline comparison",
        f"![{figure.title}](headline.png)",
        figure.caption,
        *(to_markdown(table).strip() for table in headline.headline_tables(rows)),
        *_claims_index(folder, dict(zip(studies["study"], studies["title"], strict=True))),
    ]
    files = {"README.md": "\n\n".join(parts).encode() + b"\n", "headline.png": figure.files["png"]}
    replace_files(folder, files, MANIFEST)


def _claims_index(folder: Path, titles: Mapping[str, str]) -> Iterator[str]:
    """Every claim of every published paper, with its verdict."""
    paths = {name: path for name in titles if (path := folder / name / "claims.csv").is_file()}
    if paths:
        yield "## The papers' claims"
        yield (
            "A claim holds if every decided case bears it out, holds in part if at least half do, "
            "and otherwise does not hold. A run that a cap stopped decides nothing, and a claim "
            "with few decided cases is undecided. A verdict is about our instances and our code: "
            "it does not show that a paper misreported its own runs."
        )
    for name, path in paths.items():
        yield f"### [{markdown_text(titles[name])}]({name}/README.md)"
        lines = pd.read_csv(path)[CLAIM_COLUMNS].map(markdown_text).to_numpy()
        head = ["| Claim | Verdict | Evidence | Where |", "| :-- | :-- | :-- | :-- |"]
        yield "\n".join([*head, *(f"| {' | '.join(line)} |" for line in lines)])
