"""The `depotbench` command. Exit 0: done; 1: a violation or a failed run; 2: bad input."""

import signal
import sys
from importlib import metadata
from typing import Annotated

import typer

from harness.commands.check import check
from harness.commands.generate import generate
from harness.commands.import_ import import_tables
from harness.commands.list_ import list_all
from harness.commands.new import new
from harness.commands.report import report
from harness.commands.reproduce import reproduce
from harness.commands.run import run
from harness.commands.solve import solve
from harness.commands.terminal import say
from harness.commands.tune import tune
from harness.commands.verify import verify
from problems import InputError

app = typer.Typer(
    name="depotbench",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (run, tune, report, reproduce, solve, check, generate, new, verify):
    app.command()(command)
app.command("import")(import_tables)
app.command("list")(list_all)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"depotbench {metadata.version('depotbench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Benchmark Lagrangian relaxation against metaheuristics on supply-chain network design."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, and exit."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A name may not fit the terminal's encoding.
            stream.reconfigure(errors="backslashreplace")
    # A batch system ends a job with SIGTERM. It gets the same tidy stop as Ctrl-C.
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(arguments, prog_name="depotbench")
    except InputError as error:
        say(f"error: {error}", error=True)
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"error: {place}{error.strerror or error}", error=True)
        sys.exit(2)
    except MemoryError as error:
        detail = f" ({error})" if str(error) else ""
        advice = "use a smaller instance, or allow the command more memory"
        say(f"error: out of memory{detail}; {advice}", error=True)
        sys.exit(2)
    finally:
        signal.signal(signal.SIGTERM, usual)
