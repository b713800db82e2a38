"""One relaxation a form."""
