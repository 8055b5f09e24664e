"""A contract on a model of states, with the rules that tie its parts together."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError, within
from lifequote.engine.grid import snapped
from lifequote.engine.markov.flows import Claim, Flow, LumpSum, Stream
from lifequote.engine.markov.horizon import horizon
from lifequote.engine.markov.model import Model, absorbing, reachable
from lifequote.engine.markov.valuation import StateContract
from lifequote.forms.base import Name, Term, Time, missing, require_unique
from lifequote.forms.interest import InterestForm, resolve_interest
from lifequote.forms.lives import Dated, require_dates
from lifequote.forms.resolver import Resolver
from lifequote.forms.state_flows import CashFlowForm, StatePremiumForm
from lifequote.forms.state_models import Duration, ModelForm, state_index

MAX_CASH_FLOWS = 30
MAX_TIMES = 2000
MAX_DURATIONS = 20


class StateContractForm(Dated):
    model: ModelForm
    """The states, and how people move among them."""
    initial_state: Name | None = None
    """The state at time 0. By default, the first."""
    initial_duration: Duration | None = None
    """The years already spent in that state, where rates or payments depend on them. By default, 0."""
    term: Term | None = None
    """The years of the contract. It may be left out where the model runs out by itself."""
    interest: InterestForm
    """An effective yearly rate, such as 0.05, or another form of interest."""
    cash_flows: Annotated[list[CashFlowForm], Field(max_length=MAX_CASH_FLOWS)] = Field(default_factory=list)
    """What is paid. With none, the result is the probabilities."""
    premium: StatePremiumForm | None = None
    """How premiums are paid. Their amount is solved for."""
    times: Annotated[list[Time], Field(min_length=1, max_length=MAX_TIMES)] | None = None
    """When to report probabilities and reserves. By default, every anniversary."""
    durations: Annotated[list[Duration], Field(min_length=1, max_length=MAX_DURATIONS)] | None = None
    """Where rates or payments depend on the years spent in a state: adds the reserves after each of these."""

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        require_unique([flow.name for flow in self.cash_flows], "/cash_flows/{}/name")
        require_dates(self.model.lives if self.model.type == "lives" else [], self)
        if self.model.type != "lives":
            self.refuse("age_basis", "the model has no birth_date")
        for index, flow in enumerate(self.cash_flows):
            if self.model.type == "intensities" and flow.from_ and flow.timing is None:
                raise missing(
                    f"cash_flows/{index}/timing",
                    "On intensities, timing is required: immediate pays at each jump, while end_of_year, "
                    "end_of_quarter and end_of_month miss a stay that begins and ends within one period.",
                )
        return self

    def resolve(self, resolver: Resolver) -> StateContract:
        with within("/model"):
            model: Model = self.model.resolve(resolver, self)
        with within("/interest"):
            interest = resolve_interest(self.interest, resolver)
        initial = 0 if self.initial_state is None else state_index(self.initial_state, model.states, "/initial_state")
        flows = self._flows(model)
        times = self._times()
        if self.term is None:
            years, times = horizon(model, list(flows.values()), interest, times)
        else:
            years, times = self.term, np.arange(self.term + 1.0) if times is None else times
        for pointer, flow in flows.items():
            with within(pointer):
                self._require_within(flow, years)
                if pointer != "/premium" and not isinstance(flow, LumpSum):  # its first amount is not known yet
                    flow.amounts.require_not_negative((flow.end or years) - flow.deferral)
        premium = flows.pop("/premium", None)
        assert premium is None or isinstance(premium, Stream)
        benefits = {form.name: flow for form, flow in zip(self.cash_flows, flows.values(), strict=True)}
        contract = StateContract(
            model, interest, years, times, benefits, premium, initial, self.initial_duration or 0.0
        )
        if not contract.depends_on_duration:
            for field in ("initial_duration", "durations"):
                self.refuse(field, "no rate or payment depends on the time spent in a state")
        self._warn(contract, resolver)
        return contract

    def _warn(self, contract: StateContract, resolver: Resolver) -> None:
        model = contract.model
        open_ended = self.term is None and any(flow.end is None for flow in contract.flows)
        if open_ended and self._rates_end(model):
            resolver.warn(
                "term_from_rates",
                f"With no term, the contract stops after {contract.years} years, where the rates end. "
                "Nothing later is valued, although people can still move then.",
            )
        for name, flow in contract.benefits.items():
            if isinstance(flow, Claim):
                possible = model.links if flow.frequency == "continuous" else reachable(model)
                if not (flow.pairs & possible).any():
                    resolver.warn("flow_never_paid", f"'{name}' is worth 0: the model has no move that it pays for.")
        for flow in contract.flows:
            if isinstance(flow, Stream) and flow.band and model.links[flow.states][:, flow.states].any():
                resolver.warn(
                    "duration_restarts",
                    "A waiting period and a maximum benefit period start again at every move, "
                    "even from one state of an in list to another.",
                )

    def _rates_end(self, model: Model) -> bool:
        """Whether the model stops because its rates do, with people still able to move."""
        listed = self.model.type in ("decrements", "matrices") and model.limit < math.inf
        return listed and bool(model.remaining(0, int(model.limit))[-1] > 1e-9)

    def _flows(self, model: Model) -> dict[str, Flow]:
        """The cash flows and the premium, by their pointers."""
        forms: dict[str, CashFlowForm | StatePremiumForm]
        forms = {f"/cash_flows/{index}": form for index, form in enumerate(self.cash_flows)}
        if self.premium is not None:
            forms["/premium"] = self.premium
        flows = {}
        for pointer, form in forms.items():
            with within(pointer):
                flow = flows[pointer] = form.resolve(model.states)
                self._require_steps_for(flow)
                if self.term is None and isinstance(flow, Stream) and flow.term is None and not self._rates_end(model):
                    _require_exit(flow, model)
        return flows

    def _require_steps_for(self, flow: Flow) -> None:
        if flow.frequency != 1:
            pointer = "/timing" if isinstance(flow, Claim) else "/frequency"
        elif isinstance(flow, LumpSum) and flow.time % 1:
            pointer = "/at"
        elif flow.band:
            pointer = "/waiting_period" if flow.band[0] or flow.band[1] == math.inf else "/maximum_benefit_period"
        else:
            return
        if self.model.type == "matrices":
            raise _only_yearly("For anything within the year, describe it by intensities.", pointer)
        if self.model.type == "decrements" and self.model.rates_are == "dependent" and self.model.fractional is None:
            raise _only_yearly('For anything within the year, set "fractional": "udd" or "constant_force".', pointer)

    def _times(self) -> Floats | None:
        if self.times is None:
            return None
        times = snapped(np.array(self.times))
        if self.term is not None and times.max() > self.term:
            raise InputError(
                "out_of_range", f"A time can be the term, {self.term}, at most.", f"/times/{times.argmax()}"
            )
        if self.model.type == "matrices" and (times % 1).any():
            raise _only_yearly("Use whole times.", f"/times/{(times % 1 > 0).argmax()}")
        return times

    def _require_within(self, flow: Flow, years: int) -> None:
        if isinstance(flow, LumpSum):
            if flow.time > years:
                raise InputError("out_of_range", f"at can be the term, {years}, at most.", "/at")
            return
        if self.term is not None and (flow.end or flow.deferral + 1) > years:
            raise InputError(
                "out_of_range",
                f"Payment runs past the contract's {years} years. Shorten its deferral or its term.",
                "/deferral" if flow.deferral >= years else "/term",
            )
        paying, listed = (flow.end or years) - flow.deferral, len(flow.amounts.amounts)
        if listed not in (1, paying) and (flow.term or self.term):
            raise InputError(
                "wrong_length", f"amount lists {listed} amounts. It needs {paying}, one a year of payment.", "/amount"
            )


def _require_exit(flow: Stream, model: Model) -> None:
    if (endless := flow.states & absorbing(model)).any() and not (flow.band and flow.band[1] < math.inf):
        raise missing(
            "term",
            f"Nobody leaves '{model.states[int(endless.argmax())]}', so this would be paid for ever. "
            "Give it a term, or give the contract one.",
        )


def _only_yearly(advice: str, pointer: str) -> InputError:
    return InputError("yearly_steps_only", f"This model has only yearly steps. {advice}", pointer)
