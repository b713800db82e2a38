"""Compiled moves on the network form, where overloads are penalised, not forbidden."""
