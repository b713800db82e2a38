"""The formats of the public benchmark libraries."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from problems.errors import InputError, brief
from problems.formats.capacitated_points import point_format, read_lorena, read_pmedcap
from problems.formats.plane_points import plane_format, read_points, read_tsplib
from problems.formats.pmed import read_pmed
from problems.formats.single_source_sets import read_delmaire, read_tbed, single_source_format
from problems.formats.tokens import Contents, Tokens
from problems.formats.ufllib import read_ufllib
from problems.formats.warehouses import read_holmberg, read_orlib, tell_apart
from problems.instance import Instance
from problems.registry import all_problems, get_problem
from problems.settings import expand_settings, required_fields


class Format(NamedTuple):
    """A reader, and the model that its files are for unless another is asked for."""

    read: Callable[[Tokens], Contents]
    problem: str


FORMATS = {
    "orlib": Format(read_orlib, "uflp"),
    "pmed": Format(read_pmed, "p-median"),
    "ufllib": Format(read_ufllib, "uflp"),
    "holmberg": Format(read_holmberg, "capacitated"),
    "delmaire": Format(read_delmaire, "capacitated"),
    "tbed": Format(read_tbed, "capacitated"),
    "pmedcap": Format(read_pmedcap, "capacitated-p-median"),
    "lorena": Format(read_lorena, "capacitated-p-median"),
    "tsplib": Format(read_tsplib, "p-median"),
    "points": Format(read_points, "p-median"),
}


def read_benchmark(
    text: str, *, name: str, problem: str | None, format: str | None, settings: Mapping[str, Any]
) -> Instance:
    """The instance in a benchmark file, as any model whose fields it and `settings` give."""
    tokens = Tokens(text)
    format = format or _recognise(tokens)
    contents = FORMATS[format].read(tokens)
    model = get_problem(problem or FORMATS[format].problem)
    sizes = {"customers": contents.customers, "sites": contents.sites}
    kind = model.instance_class(contents.fields)
    specs = kind.specs()
    if "distance" in contents.fields and kind is not model.by_coordinates:
        takers = " or ".join(name for name, other in all_problems().items() if other.by_coordinates)
        raise InputError(f"{format} files hold coordinates alone: use {takers}, not {model.name}")
    if "cost" in contents.fields and "cost" not in specs:
        raise InputError(f"{format} files hold total costs, which {model.name} has no field for")
    given: dict[str, Any] = {k: v for k, v in contents.fields.items() if k in specs}
    if contents.points is not None:
        given |= {"customer_coordinates": contents.points, "site_coordinates": contents.points}
    given |= expand_settings(settings, specs | kind.side_specs(), sizes)
    for field in required_fields(kind):
        if field not in given:
            cause = contents.absent.get(field, f"{format} files have none")
            raise InputError(
                f"{model.name} needs {field!r}, but {cause}; give it with --field {field}=VALUE"
            )
    return kind(name=name, **given)


def _recognise(tokens: Tokens) -> str:
    if tokens.titled:
        return "ufllib"
    if found := plane_format(tokens):
        return found
    first_line = tokens.words[: tokens.line_ends[tokens.line_ends > 0][0]]
    if not all(word.replace(".", "", 1).isdigit() for word in first_line[:2]):
        raise InputError(
            f"this is neither JSON nor a benchmark file: it begins {brief(' '.join(first_line))}; "
            "a CSV or Excel table needs `depotbench import` first"
        )
    if found := point_format(tokens):
        return found
    if len(first_line) == 2:
        return single_source_format(tokens) or tell_apart(tokens)
    if len(first_line) == 3:
        return "pmed" if first_line[2].strip("0.") else "ufllib"
    choices = ", ".join(FORMATS)
    raise InputError(f"the first line does not show the format; give --format, one of {choices}")
