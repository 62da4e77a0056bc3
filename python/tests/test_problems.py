"""Sources and a repose as arrays, and the keys that change the problem."""

from typing import Any

import numpy as np
import pytest

import sandflux
from sandflux import Formula, Interval, Point, Rectangle, Slope

TRANSPORT = sandflux.Case(
    domain=Rectangle((0, 0), (4, 3)), boundary="Wall", h=0.06, signed=True, steady=True
)


def test_pixels_lie_where_their_transform_says() -> None:
    """A unit square moves by (3, -2), through ground that costs 2 to cross."""
    image = np.zeros((3, 4))
    image[0, 0], image[2, 3] = 1, -1
    for pixels, transform in [(image, (1, 0, 0, 0, -1, 3)), (image[::-1], (1, 0, 0, 0, 1, 0))]:
        run = sandflux.run(
            TRANSPORT, sources=pixels, repose=np.full((3, 4), 2.0), transform=transform
        )
        assert run.summary["transport_cost"] == pytest.approx(2 * np.hypot(3, 2), rel=2e-3)
        assert run.areas @ run.flux == pytest.approx([3, -2], rel=1e-3)
        assert abs(run.summary["balanced"]) < 1e-12


def test_a_wall_that_is_thinner_than_a_cell_costs_what_it_should() -> None:
    bound = np.ones((3, 400))
    bound[:, 200] = 51
    image = np.zeros((3, 400))
    image[:, :100], image[:, 300:] = 1, -1
    run = sandflux.run(TRANSPORT, sources=image, repose=bound, cell=(0.01, 1))
    assert run.summary["transport_cost"] == pytest.approx(3 * (3 + 0.5), rel=0.05)


def test_values_on_a_mesh_are_the_formula_that_they_sample() -> None:
    case = sandflux.Case(domain=Interval(0, 1), h=0.01, steady=True, diffusion=0.5, signed=True)
    truth = sandflux.run(case, sources=[Formula("4 * x - 3"), Point(0.8, 0.1)], repose="0.2 + x")
    x = truth.points[:, 0]
    for place in (x, truth.centres[:, 0]):
        sources: list[Any] = [4 * place, "-3", Point(0.8, 0.1)]
        run = sandflux.run(case | sandflux.Case(sources=sources, repose=0.2 + place))
        assert run.surface == pytest.approx(truth.surface, abs=1e-5)
    assert truth.surface.min() < -0.05


def test_an_end_and_a_steady_state_replace_each_other() -> None:
    case = "(domain: Interval(min: 0, max: 2), h: 0.1, repose: Slope(1), t_end: 0.1)"
    assert sandflux.run(case, sources="1", steady=True).surface.max() == pytest.approx(0.95)
    steady = case.replace("t_end: 0.1", "steady: true")
    assert sandflux.run(steady, sources="1", t_end=0.1).surface.max() == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sources": -np.ones((3, 4)), "signed": False}, "is negative near"),
        ({"sources": np.full((3, 4), np.inf)}, "is no depth per time"),
        ({"sources": np.ones((3, 4))}, "no steady state"),
        ({"repose": np.zeros((3, 4))}, "is no positive, finite slope"),
        ({"repose": np.ones((1, 4))}, "has no slope at"),
        ({"repose": np.ones((3, 4)), "scheme": "march"}, "does not take a `repose` that varies"),
    ],
)
def test_faulty_arrays_are_refused(keys: dict[str, Any], words: str) -> None:
    with pytest.raises(sandflux.InputError, match=words):
        sandflux.run(TRANSPORT | {"repose": Slope(1)}, cell=1, **keys)
