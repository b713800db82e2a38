"""Moves of sites where demand is split."""
