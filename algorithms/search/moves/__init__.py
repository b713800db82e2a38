"""One module a form: how the moves of `Run.search` are evaluated on it."""
