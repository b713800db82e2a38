"""One module a model: `PUBLISHED`, its paper's settings, and `solve(run, settings)`."""
