"""Tells the user of every column and option that had no effect on the instance."""

from collections.abc import Mapping, Sequence

from problems.errors import InputError
from problems.registry import all_problems
from problems.tables.grid import Line
from problems.tables.headers import USUAL_FIELDS, flag_of, key, means
from problems.tables.request import Request

# Why an option may have had nothing to act on.
_CAUSES = {
    "--layout": "there is no table of --costs",
    "--sites-in-rows": "there is no matrix; in a long table, give --column site=HEADER",
    "--customers-in-rows": "there is no matrix; in a long table, give --column site=HEADER",
    "--in-order": "there is no matrix to match to a table of customers or sites",
    "--sum-rows": "no customer has several rows in a table of --customers",
    "--missing": "no pair is missing",
    "--unusable-from": "no distance or cost is as large",
    "--unit": "it applies only to distances computed from latitude and longitude, and converts "
    "nothing; to scale distances, give --rate",
    "--rate": "there are no distances to multiply",
    "--total-costs": "there are no distances to multiply by demand",
    "--sheet": "there is no workbook for it",
    "--encoding": "there is no text file",
    "--set demand": "costs are not multiplied by demand, and the model has no such field",
}


def report_unused(options: Mapping[str, object], request: Request) -> None:
    """Warn of what was not used. `options` has the values that the user gave, by their flag."""
    summary = request.summary
    for name in request.ignore:
        if f"--ignore {name}" not in summary.applied:
            raise InputError(f"--ignore {name}: no table has a column or a row of that name")
    for source, lines in summary.unused().items():
        request.warn(f"{source}: not used: {', '.join(_label(line, lines) for line in lines)}")
        for line in lines:
            if advice := _advice(line.heading, request):
                request.warn(advice)
    idle = {option: _CAUSES[option] for option, value in options.items() if value}
    idle |= {f"--keep {name}": "no row or column has that name" for name in request.keep}
    used = {key(line.heading) for line in summary.used}
    for target, header in request.columns.items():
        if key(str(header)) not in used:
            idle[f"--column {target}={header}"] = "that column did not go into the instance"
    for option, cause in idle.items():
        if option not in summary.applied:
            request.warn(f"{option} has no effect: {cause}")


def _label(line: Line, lines: Sequence[Line]) -> str:
    if not line.heading:
        return line.position
    is_repeated = sum(other.heading == line.heading for other in lines) > 1
    return repr(line.heading) + (f" ({line.position})" if is_repeated else "")


def _advice(header: str, request: Request) -> str | None:
    """How a column that the user probably meant to count could be used."""
    if (flag := flag_of(header)) in request.flags:
        state = "open" if flag == "required" else "closed"
        return f'if {header!r} marks sites that must be {state}, give --column {flag}="{header}"'
    own = request.problem.instance.specs().keys()
    for field in USUAL_FIELDS["sites"]:
        if means(header, field) and field not in own:
            models = [
                name
                for name, model in all_problems().items()
                if model.instance.specs().keys() >= {*own, field}
            ]
            if models:
                return f"{request.problem.name} has no {field}; {' and '.join(models)} would use it"
    return None
