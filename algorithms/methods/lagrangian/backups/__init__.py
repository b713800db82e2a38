"""The heuristic of `lagrangian` for large networks with backups."""
