"""The manual names what the code has, and nothing that it lacks."""

import re
from dataclasses import fields

import pytest
from typer.main import get_command

from algorithms.registry import built_in_algorithms
from harness.cli import app
from harness.report.sample_size import fewest_instances
from harness.report.settings import RESULT_COLUMNS
from harness.study.schema import (
    AlgorithmsBlock,
    Header,
    InstancesBlock,
    PublishedBlock,
    ReportBlock,
)
from problems.parameters import parameters_of
from problems.registry import built_in
from tests.docs.pages import DOCS, PAGES, blocks, commands

COMMANDS = get_command(app).commands


def quoted(*pages):
    """The words that the pages set as code."""
    text = "".join(page.read_text("utf-8") for page in pages)
    spans = re.findall(r"`([^`]+)`", re.sub(r"```.*?```", "", text, flags=re.DOTALL))
    return {word for span in spans for word in re.findall(r"[\w-]+", span)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: "/".join(page.parts[-2:]))
def test_every_command_on_a_page_is_one_that_the_command_line_takes(page):
    shell = [words for _, kind, text in blocks(page) if kind == "sh" for words in commands(text)]
    for _, name, *arguments in (words for words in shell if words[0] == "depotbench"):
        assert COMMANDS[name].make_context(name, arguments).args == []


def test_every_command_and_option_is_described():
    options = {p.opts[0] for command in COMMANDS.values() for p in command.params}
    assert {option for option in options if option.startswith("--")} - quoted(*PAGES) == set()
    assert COMMANDS.keys() - quoted(DOCS / "command-line.md") == set()


def test_every_key_of_a_study_is_described():
    keys = {key.name for kind in (Header, InstancesBlock, AlgorithmsBlock) for key in fields(kind)}
    assert keys - quoted(DOCS / "studies.md") == set()
    keys = {key.name for kind in (ReportBlock, PublishedBlock) for key in fields(kind)}
    assert {*keys, *RESULT_COLUMNS} - quoted(DOCS / "reports.md") == set()


def test_the_numbers_of_instances_for_a_test_are_the_codes():
    page = (DOCS / "reports.md").read_text("utf-8")
    rows = re.findall(r"^\| (?:Algorithms|Instances, .*?) \|([\d |]+)$", page, re.MULTILINE)
    algorithms, *needed = ([int(number) for number in re.findall(r"\d+", row)] for row in rows)
    assert needed == [[fewest_instances(n, control=c) for n in algorithms] for c in (False, True)]


@pytest.mark.parametrize("name", built_in())
def test_a_models_page_has_its_fields_and_the_parameters_of_its_generator(name):
    overview, problem = (DOCS / "models" / "README.md").read_text("utf-8"), built_in()[name]
    (page,) = re.findall(rf"^\| \[[^]]*`{name}`[^]]*\]\((.*?)\)", overview, re.MULTILINE)
    names = {*problem.instance.specs(), *parameters_of(problem.generator)}
    assert names - quoted(DOCS / "models" / page) == set()


@pytest.mark.parametrize("name", built_in_algorithms())
def test_an_algorithms_parameters_are_described(name):
    page = DOCS / ("models/README.md" if name == "lagrangian-paper" else "algorithms.md")
    assert {name, *parameters_of(built_in_algorithms()[name].function)} - quoted(page) == set()
