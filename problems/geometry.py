"""Points and the distances between them."""

import numpy as np

from problems.fields import Array

EARTH_RADIUS_MILES = 3958.8
EARTH_RADIUS_KM = EARTH_RADIUS_MILES * 1.609344


def random_points(rng: np.random.Generator, count: int, side: float = 100.0) -> Array:
    """Points uniform in a square."""
    return rng.uniform(0, side, (count, 2))


def euclidean(origins: Array, targets: Array) -> Array:
    """Straight-line distances, [origin][target]."""
    return np.hypot(origins[:, :1] - targets[:, 0], origins[:, 1:] - targets[:, 1])


def great_circle(origins: Array, targets: Array, radius: float = EARTH_RADIUS_MILES) -> Array:
    """Haversine distances between (longitude, latitude) points in degrees, [origin][target]."""
    return haversine(origins[:, None], targets, radius)


def haversine(origins: Array, targets: Array, radius: float) -> Array:
    """As `great_circle`, pair by pair. The last axis holds a point, and the others broadcast."""
    start, end = np.radians(origins), np.radians(targets)
    north = np.sin((start[..., 1] - end[..., 1]) / 2) ** 2
    east = np.sin((start[..., 0] - end[..., 0]) / 2) ** 2
    east = east * np.cos(start[..., 1]) * np.cos(end[..., 1])
    return 2 * radius * np.arcsin(np.sqrt(np.minimum(north + east, 1.0)))
