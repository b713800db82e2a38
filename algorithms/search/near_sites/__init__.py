"""Local search on lists of near sites, in which the work of a move does not grow with the size."""
