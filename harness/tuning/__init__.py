"""Tunes the parameters of a study's algorithms on training instances, and tests the winners."""
