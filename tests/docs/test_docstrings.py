"""Every public function, class and method is documented, and its examples run."""

import doctest
import inspect
import re
from functools import cached_property

import pytest

import algorithms
import harness
import problems

PACKAGES = (problems, algorithms, harness)
OURS = ("problems.", "algorithms.", "harness.")


def members(kind):
    """The public methods and properties of a class, with those that it inherits from ours."""
    for base in reversed(kind.__mro__):
        if base.__module__.startswith(OURS):
            fields = getattr(base, "__dataclass_fields__", {})
            for name, member in vars(base).items():
                member = getattr(member, "__func__", member)
                is_code = isinstance(member, property | cached_property) or callable(member)
                if is_code and not name.startswith("_") and name not in fields:
                    yield name, member


def public_objects():
    for package in PACKAGES:
        for name in package.__all__:
            value = getattr(package, name)
            if getattr(value, "__module__", "").startswith(OURS):
                yield f"{package.__name__}.{name}", value
                for part, member in members(value) if inspect.isclass(value) else ():
                    yield f"{package.__name__}.{name}.{part}", member


def omissions(value):
    """What the docstring of `value` should say and does not."""
    text = inspect.cleandoc(value.__doc__ or "")
    # A dataclass without a docstring is given its signature as one.
    if not text or (inspect.isclass(value) and text.startswith(f"{value.__name__}(")):
        return ["a docstring"]
    if not inspect.isfunction(value):
        return []
    signature = inspect.signature(value)
    arguments = [name for name in signature.parameters if name not in ("self", "cls")]
    missing = [name for name in arguments if not re.search(rf"^    \**{name}:", text, re.M)]
    tells_result = text.startswith("Return ") or re.search("^(Returns|Yields):", text, re.M)
    has_result = signature.return_annotation not in (None, "None")
    return missing + ["its result"] * (has_result and not tells_result)


PUBLIC = dict(public_objects())


def test_every_public_name_documents_its_arguments_and_its_result():
    assert {"algorithms.Run.should_stop", "algorithms.Move.opens"} <= PUBLIC.keys()
    assert {name: found for name, value in PUBLIC.items() if (found := omissions(value))} == {}


def test_an_omission_is_noticed():
    def add(first, second) -> int:
        """Add two numbers.

        Args:
            first: A number.
        """

    assert omissions(add) == ["second", "its result"]
    assert omissions(lambda: None) == ["a docstring"]


@pytest.mark.parametrize("name", [n for n, value in PUBLIC.items() if ">>>" in str(value.__doc__)])
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    assert "Examples:" in PUBLIC[name].__doc__, "the site sets only this section as code"
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, None)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(example).failed == 0
