"""The built-in methods. Each registers itself, as a user's does, and imports nothing heavy."""
