from typing import Annotated, Self

from pydantic import Field, model_validator

from lifequote.api.downloads import Format
from lifequote.api.pensions.examples import VALUATION_IN_QUERY
from lifequote.engine.pensions.assumptions import BySex
from lifequote.forms.base import Age, Amount, Form, PositiveAmount, Sex, WholeAge, missing
from lifequote.forms.interest import InterestForm
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.pensions.assumptions import ExitsForm, whole_life
from lifequote.forms.pensions.plan import PaymentForm, RetirementAge
from lifequote.forms.pensions.valuation import CensusHints
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import Output, Result


class CensusFileQuery(CensusHints):
    valuation: Annotated[str, Field(max_length=60_000, examples=[VALUATION_IN_QUERY])]
    """The JSON body of `POST /v1/pensions/valuations`, without `members`."""
    format: Format = "json"
    """`json`, the members as `csv`, or the whole report as `xlsx`."""


class ServiceTableRequest(Form):
    age: WholeAge
    """At the table's start."""
    service: Age = 0
    """The years worked by then, for select withdrawal."""
    sex: Sex | None = None
    """Required if an assumption goes by sex."""
    normal_retirement_age: RetirementAge
    """All who are left retire at it, unless the retirement rates end elsewhere."""
    assumptions: ExitsForm
    """The rates of leaving."""
    radix: PositiveAmount = 100000
    """The number in service at the start."""

    @model_validator(mode="after")
    def _sex_if_needed(self) -> Self:
        if not self.assumptions.needs_sex:
            self.refuse("sex", "no assumption goes by sex")
        elif self.sex is None:
            raise missing("sex", "An assumption goes by sex, so the table needs one.")
        return self


class ByCause(Output):
    retirement: float
    """On reaching the age."""
    death: float
    """Within the year of age, like the rest."""
    disability: float
    """Leaving disabled."""
    resignation: float
    """Withdrawals that are not dismissals."""
    dismissal: float
    """The other withdrawals."""


class ServiceRow(Output):
    age: int
    """Exact."""
    in_service: float
    """On reaching it, before its retirements."""
    rates: ByCause
    """The share who retire, and the dependent rates of those who do not."""
    exits: ByCause
    """How many leave."""


class ServiceTableResult(Result):
    rows: list[ServiceRow]
    """One for each age."""


class TransferRequest(Form):
    age: WholeAge
    """Now."""
    normal_retirement_age: RetirementAge
    """When the pension starts, or at once for someone older."""
    pension: Amount
    """The yearly pension earned so far."""
    pension_payment: PaymentForm = PaymentForm()
    """How it would be paid."""
    interest: InterestForm
    """The discount rate, or a curve."""
    mortality: MortalityForm
    """The member's. No other exit applies."""
    spouse_age: WholeAge | None = None
    """Now. Required with a `spouse_share`."""
    spouse_mortality: MortalityForm | None = None
    """By default the member's."""

    @model_validator(mode="after")
    def _spouse_with_share(self) -> Self:
        if not self.pension_payment.spouse_share:
            self.refuse("spouse_age", "the pension has no spouse_share")
            self.refuse("spouse_mortality", "the pension has no spouse_share")
        elif self.spouse_age is None:
            raise missing("spouse_age", "A spouse_share needs the spouse's age.")
        return self

    @property
    def deferral(self) -> int:
        return max(self.normal_retirement_age - self.age, 0)

    def mortalities(self, resolver: Resolver) -> BySex:
        """The member's and the spouse's, each checked for the rest of that life."""
        own, _ = whole_life(self.mortality, self.age, 0, resolver, "/mortality")
        if self.spouse_age is None:
            return own, own
        pointer = "/spouse_age" if self.spouse_mortality is None else "/spouse_mortality"
        return own, whole_life(
            self.spouse_mortality or self.mortality, self.spouse_age, self.deferral, resolver, pointer
        )[0]


class TransferResult(Result):
    transfer_value: float
    """The value today of the pension earned."""
    pension_at_retirement: float
    """With its revaluation."""
