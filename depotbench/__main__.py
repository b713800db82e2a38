"""`python -m depotbench` is the `depotbench` command."""

from harness.cli import main

main()
