"""The search toolkit: solutions, their moves and the tables that evaluate those moves."""
