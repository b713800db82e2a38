"""Studies, the runner, the store, reports and the command line."""
