"""`python -m harness` is the `depotbench` command."""

from harness.cli import main

main()
