"""One landscape a form."""
