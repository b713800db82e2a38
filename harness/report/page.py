"""A page of sections, written as one HTML file with its tables and figures beside it."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

import jinja2

from harness.report.conclusions import Conclusion
from harness.report.escaping import file_stem
from harness.report.latex import to_latex
from harness.report.style import RenderedFigure, Styles
from harness.report.table_layout import Space, split_table
from harness.report.tables import Table, to_csv, to_markdown

MOST_ROWS = 500
# In pixels, as page.css has them. A wider table is shown in parts, so that none of it is hidden.
TABLE_SPACE = Space(width=1210, em=17, padding=14, least_text=150)


@dataclass(frozen=True)
class Section:
    """`tables` and `figures` are in view, and `details` are tables that open on a click.

    A section with a `conclusion` has one figure, and opens the page.
    """

    title: str
    tables: Sequence[Table] = ()
    figures: Sequence[RenderedFigure] = ()
    details: Sequence[Table] = ()
    text: str = ""
    short_title: str = ""
    conclusion: Conclusion | None = None

    @classmethod
    def of(cls, table: Table, figures: Sequence[RenderedFigure] = ()) -> "Section":
        """A section that is one table, with its figures."""
        return cls(table.title, [table], figures, short_title=table.name)


@dataclass(frozen=True)
class Page:
    """`conclusions` are by subject. `links` lead from a text to a file beside the page."""

    title: str
    subtitle: str
    conclusions: dict[str, Conclusion]
    warnings: Sequence[str]
    sections: Sequence[Section]
    styles: Styles = field(default_factory=dict)
    links: dict[str, str] = field(default_factory=dict)

    def items(self) -> Iterator[Table | RenderedFigure]:
        for section in self.sections:
            yield from section.tables
            yield from section.figures
            yield from section.details

    def stems(self) -> dict[int, str]:
        """A file name, without its ending, for the id of each table and picture."""
        stems: dict[int, str] = {}
        taken: dict[type, set[str]] = {Table: set(), RenderedFigure: set()}
        for item in self.items():
            base = file_stem(item.name)
            choices = (f"{base}-{n}" if n > 1 else base for n in count(1))
            stems[id(item)] = next(stem for stem in choices if stem not in taken[type(item)])
            taken[type(item)].add(stems[id(item)])
        return stems


def write_page(page: Page, path: Path, prefix: str = "") -> Path:
    """Write the page to `path`, and its parts to the folders `prefix`tables and `prefix`figures."""
    stems = page.stems()
    files: dict[str, bytes] = {}
    for item in page.items():
        if isinstance(item, RenderedFigure):
            for kind, content in item.files.items():
                files[f"{prefix}figures/{stems[id(item)]}.{kind}"] = content
        else:
            stem = stems[id(item)]
            texts = {"csv": to_csv(item), "md": to_markdown(item), "tex": to_latex(item, stem)}
            for kind, text in texts.items():
                files[f"{prefix}tables/{stem}.{kind}"] = text.encode(errors="replace")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["stem"] = lambda item: stems[id(item)]
    environment.filters["parts"] = _parts
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    html = environment.get_template("page.html").render(page=page, prefix=prefix, most=MOST_ROWS)
    files[path.name] = html.encode(errors="replace")
    replace_files(path.parent, files, f".{path.stem}-files")
    return path


def _parts(table: Table) -> list[Table]:
    shown = replace(table, rows=table.rows[:MOST_ROWS])
    return [part.table for part in split_table(shown, TABLE_SPACE)]


def replace_files(folder: Path, files: dict[str, bytes], manifest: str) -> None:
    """Write `files` into `folder`, and remove those of the last call that are now out of date.

    The file `manifest` lists what was written, so that nothing of the user's is ever removed.
    """
    listing = folder / manifest
    before = listing.read_text("utf-8", "replace").splitlines() if listing.is_file() else []
    for name in set(before) - set(files):
        stale = folder / name
        if stale.is_file() and stale.resolve().is_relative_to(folder.resolve()):
            stale.unlink()
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    listing.write_text("".join(f"{name}\n" for name in files), "utf-8")
