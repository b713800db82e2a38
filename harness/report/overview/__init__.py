"""The opening of a report: who leads on each model and size, at each time budget."""
