"""Large neighbourhood search under plain capacities: solve a few neighbouring sites again."""
