"""A MkDocs hook that brings into the site the files outside docs/ that its pages link to.

Links are written for a code host, as paths within the repository. Here the README becomes the home
page, each linked file is added, and each link is pointed at that file's place in the site.
"""

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

log = get_plugin_logger("links")

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
# Browsers would download these, so each is shown as a page of code in this language.
LANGUAGES = {".py": "python", ".c": "c", ".toml": "toml", ".cff": "yaml", "": "text"}

# The first branch takes code, in which nothing is a link.
_LINK = re.compile(
    r"(?s:```.*?```)|`[^`\n]*`"
    r"|(?P<label>!?\[(?P<text>(?:[^\[\]`]|`[^`]*`)*)\])"
    r"\((?P<path>[^():#\s]+)(?P<anchor>#[^()\s]*)?\)"
)

_sources: dict[str, Path] = {}


def on_files(files: Files, *, config: MkDocsConfig) -> Files:
    _sources.clear()
    _sources.update({file.src_uri: DOCS / file.src_uri for file in files.documentation_pages()})
    waiting = [ROOT / "README.md", ROOT / "CONTRIBUTING.md"]
    waiting += [target for page in _sources.values() for target in _targets(page)]
    while waiting:
        source = waiting.pop()
        if source.is_file() and not source.is_relative_to(DOCS) and _uri(source) not in _sources:
            _sources[_uri(source)] = source
            files.append(_site_file(source, config))
            waiting += _targets(source)
    return files


def on_page_markdown(markdown: str, *, page: Page, **_: Any) -> str:
    source = _sources[page.file.src_uri]

    def relink(link: re.Match[str]) -> str:
        if not link["path"]:
            return link[0]
        target = _target(source, link["path"])
        if _is_unmeasured(target):
            log.info(f"{target.relative_to(ROOT)} is not generated yet, so its link is left out")
            return link["text"]
        if not target.is_relative_to(ROOT):
            return link[0]
        path = posixpath.relpath(_uri(target), posixpath.dirname(page.file.src_uri) or ".")
        return f"{link['label']}({path}{link['anchor'] or ''})"

    return _LINK.sub(relink, markdown)


def _targets(source: Path) -> list[Path]:
    links = _LINK.finditer(source.read_text("utf-8")) if source.suffix == ".md" else ()
    targets = [_target(source, link["path"]) for link in links if link["path"]]
    return [target for target in targets if target.is_relative_to(ROOT)]


def _target(source: Path, path: str) -> Path:
    target = (source.parent / path).resolve()
    return target / "README.md" if target.is_dir() else target


def _uri(source: Path) -> str:
    """The path in the site of a file of the repository."""
    if source.is_relative_to(DOCS):
        return source.relative_to(DOCS).as_posix()
    path = source.relative_to(ROOT).as_posix()
    return "index.md" if path == "README.md" else path + ".md" * (source.suffix in LANGUAGES)


def _site_file(source: Path, config: MkDocsConfig) -> File:
    content: str | bytes = source.read_bytes()
    if source.suffix in LANGUAGES:
        title, code = source.relative_to(ROOT).as_posix(), source.read_text("utf-8")
        content = f"# {title}\n\n```{LANGUAGES[source.suffix]}\n{code}```\n"
    return File.generated(
        config, _uri(source), content=content, inclusion=InclusionLevel.NOT_IN_NAV
    )


def _is_unmeasured(target: Path) -> bool:
    """Whether `target` is a missing result of a benchmark or a built-in study that exists."""
    if target.exists() or not target.is_relative_to(ROOT / "results"):
        return False
    folder = target.relative_to(ROOT / "results").parts[0]
    if folder == "benchmarks":
        return (ROOT / "benchmarks" / f"{target.stem}.py").is_file()
    study = ROOT / "harness" / "studies" / f"{folder}.toml"
    return study.is_file() and not (ROOT / "results" / folder).exists()
