"""A MkDocs hook that typesets equations as MathML, so that the site needs no script for them."""

import html
import re
from typing import Any

from latex2mathml.converter import convert
from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.pages import Page

log = get_plugin_logger("equations")

# What the Markdown extension arithmatex makes of $...$ and of $$...$$.
_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(content: str, *, page: Page, **_: Any) -> str:
    def typeset(match: re.Match[str]) -> str:
        tag, latex = match[1], html.unescape(match[2])
        mathml = convert(latex, display="block" if tag == "div" else "inline")
        # The converter passes on a command that it does not know as text.
        if "\\" in mathml:
            log.warning(f"{page.file.src_uri}: cannot typeset {latex.strip()}")
        return f'<{tag} class="equation">{mathml}</{tag}>'

    return _EQUATION.sub(typeset, content)
