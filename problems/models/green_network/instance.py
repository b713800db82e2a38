"""The data of a green network."""

from problems.fields import Array, array
from problems.instance import Instance
from problems.models.green_network.vehicles import cheapest_fleet


class GreenNetwork(Instance):
    """Plants supply sites, which serve customers and dispose of their returns.

    Each level of greenness is a product of its own. The vehicles are (small, big).
    """

    demand: Array = array("customers", "levels")
    return_rate: Array = array("customers", "levels", most=1)
    green_level: Array = array("levels")
    unit_cost: Array = array("customers", "sites")
    inbound_cost: Array = array("sites", "plants")
    disposal_cost: Array = array("sites", "levels")
    green_cost: Array = array("plants")
    fixed_cost: Array = array("sites")
    capacity: Array = array("sites")
    plant_fixed_cost: Array = array("plants")
    plant_capacity: Array = array("plants")
    vehicle_capacity: Array = array(2, positive=True)
    vehicle_cost: Array = array(2)

    @property
    def plants(self) -> int:
        """How many candidate plants there are."""
        return len(self.green_cost)

    @property
    def levels(self) -> int:
        """How many levels of greenness there are."""
        return len(self.green_level)

    @property
    def returns(self) -> Array:
        """What each customer sends back, which is one load wherever it goes (eq. 10)."""
        return (self.demand * self.return_rate).sum(axis=1)

    def vehicles(self, load: Array) -> Array:
        """The cheapest (small, big) vehicles for each load, along a new last axis."""
        return cheapest_fleet(load, self.vehicle_capacity, self.vehicle_cost)

    def hire_cost(self, load: Array) -> Array:
        """What those vehicles cost."""
        return self.vehicles(load) @ self.vehicle_cost
