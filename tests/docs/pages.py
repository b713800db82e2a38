"""Reads the manual's pages, and follows one as a reader would."""

import re
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]

# A block is a file to save if the text before it ends in the file's name and a colon.
_BLOCK = re.compile(r"(?:`([\w.-]+\.\w+)`:\n\n)?^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def blocks(page):
    """(the name of the file to save or "", language, text) of each block of code."""
    return _BLOCK.findall(page.read_text("utf-8"))


def commands(text):
    """The words of each command in a block of shell."""
    lines = text.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def follow(page, depotbench):
    """Save the page's files and run its `sh` blocks. A `text` block is output of the last one."""
    output = ""
    for name, language, text in blocks(page):
        if name:
            Path(name).write_text(text, "utf-8")
        elif language == "sh":
            output = "".join(_run(words, depotbench) for words in commands(text))
        elif language == "text":
            assert set(text.splitlines()) <= set(output.splitlines()), output


def _run(words, depotbench):
    if words[0] == "depotbench":
        code, out, err = depotbench(*words[1:])
    else:
        ended = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        code, out, err = ended.returncode, ended.stdout, ended.stderr
    assert code == 0, f"{shlex.join(words)}\n{out}{err}"
    return out
