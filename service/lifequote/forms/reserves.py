"""How reserves and surrender values are worked out."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, Tag, model_validator

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.grid import snapped
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.guaranteed_values import SurrenderRule
from lifequote.engine.life.reserves import Method, MethodName
from lifequote.forms.base import MAX_YEARS, Amount, Form, Probability, Time, missing, told_apart_by
from lifequote.forms.contracts import ContractForm

MAX_TIMES = 2000

Deduction = Annotated[
    Annotated[Literal["unearned_expenses"], Tag("<name>")] | Annotated[Amount, Tag("<amount>")],
    told_apart_by(lambda value: "<name>" if isinstance(value, str) else "<amount>", "a deduction"),
]


class SurrenderForm(Form):
    from_time: Time = 0
    """The surrender value is 0 before this time."""
    floor: Probability = 0
    """The least share of the reserve that is paid."""
    deduction: Deduction | None = None
    """Taken off the reserve: an amount, or `unearned_expenses`, the loadings of the premiums still to come."""
    payout_shares: Annotated[list[Probability], Field(min_length=1, max_length=MAX_YEARS)] | None = None
    """In place of `deduction`: the share of the reserve paid in each policy year. The last continues."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if self.deduction is not None:
            self.refuse("payout_shares", "the rule has a deduction")
        return self

    def resolve(self) -> SurrenderRule:
        return SurrenderRule(self.from_time, self.floor, self.deduction or 0.0, tuple(self.payout_shares or [1.0]))


class Reserving(Form):
    """The fields of a request that choose a reserve."""

    method: MethodName = "net"
    """Which premiums and expenses the reserve counts."""
    zillmer_rate: Annotated[float, Field(ge=0, lt=1)] | None = None
    """With `zillmer`: the initial expense, as a share of the first year's sum."""

    @model_validator(mode="after")
    def _rate_fits_method(self) -> Self:
        if self.method != "zillmer":
            self.refuse("zillmer_rate", f"the method is {self.method}, not zillmer")
        elif self.zillmer_rate is None:
            raise missing("zillmer_rate", "The zillmer method needs zillmer_rate, such as 0.03.")
        return self

    def resolve_method(self, gross_premium: float | None = None) -> Method:
        return Method(self.method, self.zillmer_rate or 0.0, gross_premium)


class ReservedContract(Reserving, ContractForm):
    times: Annotated[list[Time], Field(min_length=1, max_length=MAX_TIMES)] | None = None
    """Any times within the cover, fractional too. By default, every anniversary from 0."""

    def resolve_times(self, contract: Contract) -> Floats:
        end = contract.benefit.end
        if self.times is None:
            return contract.lives.anniversaries(contract.status, end)
        times = snapped(np.array(self.times))
        if end is not None and times.max() > end:
            raise InputError(
                "out_of_range",
                f"The cover ends at time {end}, so times run from 0 to {end}.",
                f"/times/{times.argmax()}",
            )
        return times
