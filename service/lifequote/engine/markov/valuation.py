"""A contract on a model of states: its values, premium and reserves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.cash_flows import Timeline
from lifequote.engine.errors import InputError, within
from lifequote.engine.grid import make_grid, snapped
from lifequote.engine.interest import Interest
from lifequote.engine.markov.chain_values import ChainValues
from lifequote.engine.markov.decrements import Decrements
from lifequote.engine.markov.durations.bands import Bands
from lifequote.engine.markov.flows import Flow, LumpSum, Mix, Stream
from lifequote.engine.markov.intensities import Intensities
from lifequote.engine.markov.lives import LivesModel
from lifequote.engine.markov.model import Model, Needs
from lifequote.engine.markov.period_claims import history_count
from lifequote.engine.schedule import Schedule


@dataclass(frozen=True)
class StateContract:
    """`premium` says how premiums are paid and grow. Its first amount is solved for."""

    model: Model
    interest: Interest
    years: int
    times: Floats
    benefits: Mapping[str, Flow]
    premium: Stream | None = None
    initial_state: int = 0
    initial_duration: float = 0.0

    @property
    def flows(self) -> list[Flow]:
        return [*self.benefits.values(), *([self.premium] if self.premium else [])]

    @property
    def depends_on_duration(self) -> bool:
        return any(flow.band for flow in self.flows) or (isinstance(self.model, Intensities) and self.model.has_bands)


class Values(Protocol):
    """Means and variances are at time 0, from the initial state. Arrays are by reporting time and state."""

    def probabilities(self) -> Floats: ...

    def matrices(self) -> Floats: ...

    def mean(self, mix: Mix) -> float: ...

    def variance(self, mix: Mix) -> float: ...

    def reserves(self, mix: Mix) -> Floats: ...

    def reserves_by_duration(self, mix: Mix, durations: Sequence[float]) -> list[Floats]: ...


@dataclass(frozen=True)
class StateValuation:
    values: Values
    present_values: dict[str, float]
    benefits: Mix
    loss: Mix  # the benefits less the premiums
    premium_annuity: float | None = None
    premium: float | None = None


def value_contract(contract: StateContract) -> StateValuation:
    with within("/model"):
        contract.model.require(contract.years)
    values = _values(contract)
    present_values = {name: values.mean([(1.0, flow)]) for name, flow in contract.benefits.items()}
    benefits = [(1.0, flow) for flow in contract.benefits.values()]
    if (stream := contract.premium) is None:
        return StateValuation(values, present_values, benefits, benefits)
    with within("/premium"):
        annuity, premium = _solve_premium(stream, values, sum(present_values.values()))
        stream = replace(stream, amounts=stream.amounts.starting_at(premium))
        stream.amounts.require_not_negative((stream.end or contract.years) - stream.deferral)
    return StateValuation(values, present_values, benefits, [*benefits, (-1.0, stream)], annuity, premium)


def _values(contract: StateContract) -> Values:
    frequencies = {flow.frequency for flow in contract.flows}
    moments = np.append(contract.times, [flow.time for flow in contract.flows if isinstance(flow, LumpSum)])
    if "continuous" in frequencies:
        steep = make_grid(contract.years, []).refined_before(contract.interest.longest_term).times
        moments = np.append(moments, steep[steep % 1 > 0])
    needs = Needs(contract.years, frequencies, moments, history_count(contract.flows))
    if contract.depends_on_duration:
        return _duration_values(contract, needs)
    return ChainValues(contract.model.chain(needs), contract.interest, contract.initial_state, contract.times)


def _duration_values(contract: StateContract, needs: Needs) -> Values:
    from lifequote.engine.markov.durations.values import DurationValues  # it loads scipy

    assert isinstance(contract.model, Intensities | Decrements | LivesModel), "yearly steps have no durations"
    bands = Bands(contract.model.in_continuous_time().aligned_with(snapped(needs.times)), contract.flows)
    timeline = Timeline(bands.grid(needs), contract.interest)
    return DurationValues(
        bands, contract.flows, timeline, contract.initial_state, contract.initial_duration, contract.times
    )


def _solve_premium(stream: Stream, values: Values, cost: float) -> tuple[float, float]:
    """The value of 1 a year, and the first year's premium by the equivalence principle."""
    annuity = values.mean([(1.0, replace(stream, amounts=Schedule((1.0,), stream.amounts.growth_rate)))])
    if annuity <= 1e-12:
        raise InputError(
            "nothing_to_pay",
            "No premium can fall due from the initial state, so none can be solved for. Check its states and years.",
        )
    increases = replace(stream, amounts=stream.amounts.starting_at(0.0))
    of_growth = values.mean([(1.0, increases)]) if stream.amounts.growth_amount else 0.0
    if of_growth > max(cost, 0):
        raise InputError(
            "negative_amount",
            f"The yearly increases alone are worth {of_growth:.6g}, and the cash flows {cost:.6g}. Use smaller ones.",
            "/growth",
        )
    return annuity, (cost - of_growth) / annuity
