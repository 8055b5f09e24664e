"""Cash flows and premiums on a model of states."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from lifequote.engine.arrays import Bools
from lifequote.engine.errors import InputError
from lifequote.engine.grid import snapped
from lifequote.engine.markov.flows import Claim, Flow, LumpSum, Stream
from lifequote.forms.base import Form, Name, Term, Time, Years, missing, require_unique
from lifequote.forms.payments import (
    CLAIM_FREQUENCIES,
    AmountOrList,
    ClaimTiming,
    FrequencyForm,
    Growth,
    PaymentTiming,
    schedule,
)
from lifequote.forms.state_models import Duration, StateNames, state_index

_BY_DURATION = ("waiting_period", "maximum_benefit_period")


def _chosen(names: Sequence[str], states: Sequence[str], field: str) -> Bools:
    require_unique(names, f"/{field}/{{}}")
    chosen = np.zeros(len(states), dtype=bool)
    chosen[[state_index(name, states, f"/{field}/{index}") for index, name in enumerate(names)]] = True
    return chosen


class _Payments(Form):
    frequency: FrequencyForm = 1
    """With `in`: instalments a year."""
    deferral: Years = 0
    """The years from the start of the contract before payment can begin."""
    term: Term | None = None
    """The years of payment or cover, after the deferral. By default, until the model ends."""
    growth: Growth | None = None
    """Of the yearly amount, from the end of the deferral."""
    waiting_period: Duration | None = None
    """With `in`: nothing is paid until a stay in the state has lasted so many years. Each stay waits afresh."""
    maximum_benefit_period: Annotated[Duration, Field(gt=0)] | None = None
    """With `in`: the most years paid for in one stay, counted from the end of the waiting period."""

    def _band(self) -> tuple[float, float] | None:
        if self.waiting_period is None and self.maximum_benefit_period is None:
            return None
        start = self.waiting_period or 0.0
        return start, start + (self.maximum_benefit_period or math.inf)

    def _stream(self, states: Bools, amount: float | list[float], arrears: bool) -> Stream:
        return Stream(
            states=states,
            amounts=schedule(amount, self.growth),
            frequency=self.frequency,
            arrears=arrears,
            band=self._band(),
            deferral=self.deferral,
            term=self.term,
        )


class StatePremiumForm(_Payments):
    in_: StateNames = Field(alias="in")
    """Premiums are paid while in one of these states."""
    timing: PaymentTiming = "advance"
    """At the start of each period, or at its end."""

    def resolve(self, states: Sequence[str]) -> Stream:
        return self._stream(_chosen(self.in_, states, "in"), 1.0, self.timing == "arrears")


class CashFlowForm(_Payments):
    """Paid while `in` a state, on a move `from` one `to` another, or as a lump sum if `in` a state `at` a time."""

    name: Name
    """Its key in `present_values`."""
    in_: StateNames | None = Field(None, alias="in")
    """Paid while in one of these states."""
    at: Time | None = None
    """With `in`: the time of a lump sum."""
    from_: StateNames | None = Field(None, alias="from")
    """With `to`: paid on leaving one of these states."""
    to: StateNames | None = None
    """With `from`: paid on reaching a different state among these."""
    amount: AmountOrList = 1
    """A year's payments, a claim or the lump sum. A list gives one for each year of payment."""
    timing: Literal[PaymentTiming, ClaimTiming] | None = None
    """With `in`: `advance` (default) or `arrears`. With `from`: `immediate`, at each jump, or an `end_of_` timing,
    which compares the states at a period's two ends. That is `end_of_year` by default, but `intensities` need it said.
    """

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.in_ is None:
            self._check_claim()
        elif self.from_ is not None or self.to is not None:
            field = "to" if self.from_ is None else "from"
            raise InputError("option_not_applicable", "A cash flow has in, or from and to, not both.", f"/{field}")
        elif self.at is not None:
            for field in ("frequency", "timing", "deferral", "term", "growth", *_BY_DURATION):
                self.refuse(field, "a lump sum is paid once, at its own time")
            if isinstance(self.amount, list):
                raise InputError("invalid_value", "A lump sum has one amount, not a list.", "/amount")
        elif self.timing not in (None, *get_args(PaymentTiming)):
            raise InputError("unknown_choice", "With in, timing should be 'advance' or 'arrears'.", "/timing")
        if isinstance(self.amount, list):
            self.refuse("growth", "the list gives each year's amount")
        return self

    def _check_claim(self) -> None:
        if self.from_ is None or self.to is None:
            field = "in" if self.from_ == self.to else "from" if self.from_ is None else "to"
            raise missing(field, "A cash flow needs in, or both from and to.")
        self.refuse("at", "a move is paid for when it happens")
        self.refuse("frequency", "timing says when a move is paid for")
        for field in _BY_DURATION:
            self.refuse(field, "it belongs to payments while in a state")
        if self.timing not in (None, *CLAIM_FREQUENCIES):
            raise InputError(
                "unknown_choice",
                f"With from and to, timing should be one of {', '.join(CLAIM_FREQUENCIES)}.",
                "/timing",
            )

    def resolve(self, states: Sequence[str]) -> Flow:
        if self.in_ is not None:
            chosen = _chosen(self.in_, states, "in")
            if self.at is None:
                return self._stream(chosen, self.amount, self.timing == "arrears")
            assert not isinstance(self.amount, list)
            return LumpSum(chosen, float(snapped(np.array(self.at))), self.amount)
        assert self.from_ and self.to and self.timing != "advance" and self.timing != "arrears"
        pairs = np.outer(_chosen(self.from_, states, "from"), _chosen(self.to, states, "to"))
        np.fill_diagonal(pairs, False)
        if not pairs.any():
            raise InputError("invalid_value", "to needs a state other than from. To pay for a stay, use in.", "/to")
        return Claim(
            pairs=pairs,
            amounts=schedule(self.amount, self.growth),
            frequency=CLAIM_FREQUENCIES[self.timing or "end_of_year"],
            deferral=self.deferral,
            term=self.term,
        )
