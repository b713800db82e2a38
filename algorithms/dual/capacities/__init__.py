"""Bounds on short lists of links, for networks whose only limits are capacities."""
