"""Sets tables and figures in an article: A4, 11 pt, with margins of 25 mm."""

import re
import shutil
import subprocess

import pytest

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on the PATH")


def assert_fits(tables, folder, figures=()):
    """Compile LaTeX texts with only the packages that their first lines name."""
    needs = [re.match(r"% Needs (\\usepackage\{[a-z,]+\})\n", text)[1] for text in tables]
    lines = [
        r"\documentclass[a4paper,11pt]{article}\usepackage[margin=25mm]{geometry}",
        *sorted(set(needs)),
        *[r"\usepackage{graphicx}"] * bool(figures),
        r"\begin{document}",
        *tables,
        *(
            rf"\begin{{center}}\includegraphics{{{path.as_posix()}}}\end{{center}}"
            for path in figures
        ),
        r"\end{document}",
    ]
    (folder / "article.tex").write_text("\n".join(lines), "ascii")
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error", "article"]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=180)
    log = (folder / "article.log").read_text("latin-1")
    assert done.returncode == 0, log[-2000:]
    faults = re.findall(r"Overfull.*|Missing character.*", log)
    assert not faults, faults
