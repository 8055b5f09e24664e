"""Thiele's recursion on one survival curve, where it is a reversed cumulative sum.

Values are in money of time 0. Leading axes, on the flows or the curve, are policies.
"""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, ratio, tail_sums
from lifequote.engine.cash_flows import CashFlows
from lifequote.engine.quadrature import TO_NODES, WEIGHTS


@dataclass(frozen=True)
class Curve:
    """`survival[k]` at each grid time, and the chance `failures[k, node]` of failing at each node of each step.

    Without continuous payments one column holds the whole step, and `at_nodes`, survival at the nodes, is not needed.
    """

    survival: Floats
    failures: Floats
    at_nodes: Floats | None = None

    @classmethod
    def stepwise(cls, survival: Floats, failed: Floats | None = None) -> "Curve":
        """`failed` is 1 less `survival`, for a status so safe that the subtraction would lose its failures."""
        fall = survival[..., :-1] - survival[..., 1:]
        if failed is not None:
            fall = np.where(failed[..., 1:] < 0.5, np.diff(failed), fall)
        return cls(survival, np.maximum(fall, 0)[..., None])

    @classmethod
    def smooth(cls, survival: Floats, at_nodes: Floats, density: Floats, failed: Floats | None = None) -> "Curve":
        """The density only shares out each step's failures, so none is lost to the quadrature."""
        shares = density * WEIGHTS
        total = shares.sum(axis=-1, keepdims=True)
        shares = np.where(total > 0, ratio(shares, total), WEIGHTS)
        return cls(survival, cls.stepwise(survival, failed).failures * shares, at_nodes)


def expected_payments(flows: CashFlows, curve: Curve) -> Floats:
    """What is expected to fall due at each grid time and within the step that follows it."""
    expected = flows.due * curve.survival
    steps = expected[..., :-1]
    if flows.ending is not None:
        steps += flows.ending * curve.survival[..., 1:]
    if flows.claim is not None:
        steps += _over_nodes(flows.claim * curve.failures)
    if flows.running is not None:
        assert curve.at_nodes is not None, "continuous payments need a smooth curve"
        steps += (flows.running * curve.at_nodes) @ WEIGHTS
    return expected


def reserves(flows: CashFlows, curve: Curve) -> Floats:
    """Value at each grid time of the payments still to come, given survival to that time."""
    return ratio(tail_sums(expected_payments(flows, curve)), curve.survival)


def certain_values(flows: CashFlows) -> Floats:
    """Value at each grid time of payments that are made whoever lives."""
    sure = np.ones_like(flows.due)
    return reserves(flows, Curve(sure, 0 * sure[..., 1:, None], sure[..., 1:, None]))


def variances(flows: CashFlows, curve: Curve) -> Floats:
    """Variance of the same payments, by Hattendorff's theorem: the steps' surprises are uncorrelated.

    It adds squares only, so it is never negative and does not lose a small variance beside a large mean.
    """
    reserve = reserves(flows, curve)
    held = (reserve - flows.due)[..., :-1]
    if_surviving = flows.on_surviving() + reserve[..., 1:] - held
    if_failing = on_failing(flows) - held[..., None]
    squares = np.zeros(reserve.shape)
    squares[..., :-1] = curve.survival[..., 1:] * if_surviving**2 + _over_nodes(curve.failures * if_failing**2)
    return ratio(tail_sums(squares), curve.survival)


def outcomes(flows: CashFlows, start: int = 0) -> tuple[Floats, float]:
    """All that one policy pays from grid time `start`, if the failure comes at each node and if it never does."""
    paid = np.add.accumulate(flows.due[start:])
    if flows.ending is not None or flows.running is not None:
        paid[1:] += np.add.accumulate(flows.on_surviving()[start:])
    return paid[:-1, None] + on_failing(flows)[start:], float(paid[-1])


def variance(flows: CashFlows, curve: Curve) -> float:
    """For one policy at time 0, the spread of its outcomes. It equals the first of `variances`, with less work."""
    values, if_surviving = outcomes(flows)
    survival = float(curve.survival[-1])
    mean = float(np.add.reduce(curve.failures * values, None)) + survival * if_surviving
    gaps = values - mean
    return float(np.add.reduce(curve.failures * gaps * gaps, None)) + survival * (if_surviving - mean) ** 2


def on_failing(flows: CashFlows) -> Floats:
    """What each step pays after its start, if the failure comes at each node."""
    paid = np.zeros_like(flows.due[..., 1:, None]) if flows.claim is None else flows.claim
    return paid if flows.running is None else paid + flows.running @ TO_NODES.T


def _over_nodes(values: Floats) -> Floats:
    return values[..., 0] if values.shape[-1] == 1 else values.sum(axis=-1)
