"""The tree for networks whose only limits are capacities."""
