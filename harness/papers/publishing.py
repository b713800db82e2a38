"""Writes results that are fit to keep in a repository: Markdown, CSV and a few PNG files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from harness.papers import LAYOUTS, headline
from harness.papers.pages import judge_claims
from harness.papers.results import Results
from harness.report.conclusions import Conclusion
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
OVERVIEW_FILE = "overview.csv"
DATA_NOTE = "DATA is the folder of public benchmark data."

# What the index shows of a study: for each part, some names with their texts.
Overview = dict[str, list[tuple[str, str]]]


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which publishing these studies would overwrite a README of the user's."""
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
    files = page_files(page, command) | {
        "runs.csv": runs_csv(results.runs[RUN_COLUMNS]).encode(),
        "headline.csv": frame_csv(
            headline.headline_rows(name, page.title, comparisons, command)
        ).encode(),
    }
    if judged := judge_claims(page.sections):
        claims = [(found.claim, found.verdict, found.evidence, tables) for found, tables in judged]
        files["claims.csv"] = frame_csv(pd.DataFrame(claims, columns=CLAIM_COLUMNS)).encode()
    replace_files(folder / name, files, MANIFEST)
    write_index(folder)


def page_files(page: Page, command: str) -> dict[str, bytes]:
    """The page as Markdown, with a PNG file for each figure and a CSV file for each table."""
    stems = page.stems()
    files = {"README.md": "\n\n".join(_markdown(page, command)).encode() + b"\n"}
    for item in page.items():
        if isinstance(item, RenderedFigure):
            files[f"{stems[id(item)]}.png"] = item.files["png"]
        else:
            files[f"{stems[id(item)]}.csv"] = to_csv(item).replace("\r\n", "\n").encode()
    return files


def _markdown(page: Page, command: str) -> Iterator[str]:
    yield f"# {markdown_text(page.title)}"
    stems, shown = page.stems(), set()
    for section in page.sections:
        if section.conclusion:
            (figure,) = section.figures
            shown.add(id(figure))
            yield from _opening(section.conclusion, f"{stems[id(figure)]}.png", figure.caption)
    yield markdown_text(page.subtitle)
    data = f" {DATA_NOTE}" if "DATA" in command else ""
    yield f"Made by this command, on the hardware listed at the end.{data}"
    yield f"    {command}"
    yield "Each table is also a CSV file in this folder, and [runs.csv](runs.csv) has every run."
    yield "## Conclusions"
    for subject, conclusion in page.conclusions.items():
        yield f"**{markdown_text(subject)}: {markdown_text(conclusion.headline)}**"
        yield _points(conclusion)
    if page.warnings:
        yield "## Warnings"
        yield "\n".join(f"- {markdown_text(warning)}" for warning in page.warnings)
    yield "## Tables and figures"
    for item in (item for item in page.items() if id(item) not in shown):
        if isinstance(item, RenderedFigure):
            title = markdown_text(item.title)
            yield f"![{title}]({stems[id(item)]}.png)"
            yield f"{title}. {markdown_text(item.caption)}"
        else:
            yield to_markdown(item).strip()


def _opening(conclusion: Conclusion, image: str, caption: str) -> Iterator[str]:
    yield f"**{markdown_text(conclusion.headline)}**"
    yield f"![Who wins on each model and size, at each time budget]({image})"
    yield markdown_text(caption)
    yield _points(conclusion)


def _points(conclusion: Conclusion) -> str:
    return "\n".join(f"- {topic}: {markdown_text(text)}" for topic, text in conclusion.points)


def runs_csv(runs: pd.DataFrame) -> str:
    """Some columns of the frame of runs, with short times, and with names that stay text."""
    names = {
        name: runs[name].map(spreadsheet_cell) for name in ("problem", "instance", "label", "note")
    }
    return frame_csv(runs.round({"seconds": 4, "seconds_to_target": 4}).assign(**names))


def frame_csv(frame: pd.DataFrame) -> str:
    """CSV text that is the same on every system."""
    return frame.to_csv(index=False, float_format="%.12g", lineterminator="\n")


def _read_headline(path: Path) -> pd.DataFrame:
    """A paper's headline.csv, whose deviations are blank if it was published without them."""
    rows = pd.read_csv(path).rename(columns={"contest": "comparison"})
    return rows if "deviation" in rows else rows.assign(deviation=float("nan"))


def write_index(folder: Path) -> None:
    """Write the README of `folder`. The overviews of its studies open it, and the papers follow."""
    overviews = {
        path.parent.name: _read_overview(path) for path in folder.glob(f"*/{OVERVIEW_FILE}")
    }
    overviews = dict(sorted(overviews.items()))
    paths = [folder / name / "headline.csv" for name in LAYOUTS]
    headlines = [_read_headline(path) for path in paths if path.is_file()]
    rows = pd.concat(headlines, ignore_index=True) if headlines else None
    studies = {
        name: (parts["title"][0][1], parts["command"][0][1]) for name, parts in overviews.items()
    }
    for row in [] if rows is None else rows.to_dict("records"):
        studies[row["study"]] = row["title"], row["command"]
    index = [
        f"| [{markdown_text(title)}]({study}/README.md) | `{command}` |"
        for study, (title, command) in studies.items()
    ]
    parts = [
        "# Results",
        *(text for name, parts in overviews.items() for text in _overview_index(name, parts)),
        *["## The studies"] * bool(overviews),
        "Every file here was written by the command beside its study. Each page names its "
        f"hardware and its caps on time. {DATA_NOTE}",
        "\n".join(["| Study | Command |", "| :-- | :-- |", *index]),
    ]
    files = {}
    if rows is not None:
        figure = headline.headline_figure(rows)
        files["headline.png"] = figure.files["png"]
        parts += [
            "## On the papers' instances and the public sets",
            f"![{figure.title}](headline.png)",
            figure.caption,
            *(to_markdown(table).strip() for table in headline.headline_tables(rows)),
            *_claims_index(folder, {study: title for study, (title, _) in studies.items()}),
        ]
    replace_files(folder, {"README.md": "\n\n".join(parts).encode() + b"\n"} | files, MANIFEST)


def _read_overview(path: Path) -> Overview:
    parts: Overview = defaultdict(list)
    for part, name, text in pd.read_csv(path, dtype=str, na_filter=False).itertuples(index=False):
        is_escaped = text.startswith("'") and spreadsheet_cell(text[1:]) == text
        parts[part].append((name, text[is_escaped:]))
    return parts


def _overview_index(study: str, parts: Overview) -> Iterator[str]:
    for (_, sentence), (file, caption) in zip(parts["headline"], parts["figure"], strict=True):
        yield f"## [{markdown_text(parts['title'][0][1])}]({study}/README.md)"
        yield from _opening(Conclusion(sentence, parts["point"]), f"{study}/{file}", caption)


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
