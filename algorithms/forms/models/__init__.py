"""One module a model: `form(instance)` restates it for the solvers."""
