import itertools

import numpy as np
import pytest

from algorithms.methods.mip.cones import Cone


@pytest.mark.parametrize("seed", range(20))
def test_a_facet_holds_at_every_choice_and_is_tight_at_its_own(seed):
    rng = np.random.default_rng(seed)
    loads = np.sort(rng.integers(0, 4, (3, 3)) * rng.uniform(0, 9, (3, 1)), axis=1)
    cone = Cone(0, np.arange(1, 10).reshape(3, 3), loads)
    points = np.eye(4)[list(itertools.product(range(4), repeat=3))][:, :, :3]
    roots = np.sqrt((points * loads).sum(axis=(1, 2)))
    facet = cone.facet(rng.dirichlet(np.ones(4), 3)[:, :3])
    assert ((points * facet).sum(axis=(1, 2)) <= roots + 1e-12).all()
    assert [(cone.facet(point) * point).sum() for point in points] == pytest.approx(roots)
