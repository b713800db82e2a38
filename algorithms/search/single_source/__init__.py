"""Compiled moves on the single-source form, where overloads are penalised, not forbidden."""
