"""Requests that the tests of this route share."""

import numpy as np
import pytest

PATH = "/v1/markov/valuations"
STATES = ["healthy", "sick", "dead"]


def intensities(age=50, states=STATES, **forces):
    """`healthy_sick=0.1` is a transition. A list of (duration, intensity) gives bands."""
    transitions = []
    for name, force in forces.items():
        move = dict(zip(("from", "to"), name.split("_"), strict=True))
        if isinstance(force, list):
            move["by_duration"] = [{"from_duration": start, "intensity": each} for start, each in force]
        else:
            move["intensity"] = force
        transitions.append(move)
    return {"type": "intensities", "age": age, "states": states, "transitions": transitions}


def stay(name, *states, **options):
    return {"name": name, "in": list(states), **options}


def move(name, sources, targets, timing="immediate", **options):
    return {"name": name, "from": sources.split(), "to": targets.split(), "timing": timing, **options}


def table(by_state):
    """`[time, state]`."""
    return np.array(list(by_state.values())).T


def assert_same(found, expected, tolerance):
    """Every figure of two valuations, to a share of the largest of its kind."""
    scale = max(expected["present_value"], np.abs(table(expected["reserves"])).max(), 1e-6)
    assert found["present_values"] == pytest.approx(expected["present_values"], abs=tolerance * scale)
    assert found["premium"] == pytest.approx(expected["premium"], abs=tolerance * scale)
    assert table(found["probabilities"]) == pytest.approx(table(expected["probabilities"]), abs=tolerance)
    assert table(found["reserves"]) == pytest.approx(table(expected["reserves"]), abs=tolerance * scale)
    for name in ("sd", "loss_sd"):
        if expected[name] is not None:
            assert found[name] ** 2 == pytest.approx(expected[name] ** 2, rel=tolerance, abs=tolerance * scale**2)
    if "matrices" in expected:
        assert np.array(found["matrices"]) == pytest.approx(np.array(expected["matrices"]), abs=tolerance)
