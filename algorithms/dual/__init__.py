"""The dual toolkit: each form's Lagrangian relaxation, and the bound that it proves."""
