"""Plants, sites and hired vehicles for goods of several greens (Mirmajlesi et al., 2023)."""

from problems.models.green_network import referee
from problems.models.green_network.generator import generate
from problems.models.green_network.instance import GreenNetwork
from problems.problem import Problem

__all__ = ["PROBLEM", "GreenNetwork"]

PROBLEM = Problem(
    name="green-network",
    summary="Plants, sites and vehicles for products of several levels of greenness",
    instance=GreenNetwork,
    generator=generate,
    objective=referee.objective,
    violations=referee.violations,
    parts=("open", "open_plants", "delivery", "supply"),
    obstacle=referee.obstacle,
    details=referee.details,
)
