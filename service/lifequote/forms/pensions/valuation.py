"""A request to value a census."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, Tag, model_validator

from lifequote.engine.ages import WholeAgeBasis
from lifequote.engine.errors import within
from lifequote.engine.pensions.valuation import Method, Scheme
from lifequote.forms.base import WHOLE, Amount, Date, Form, Name, Sex, SignedAmount, missing, told_apart_by
from lifequote.forms.pensions.assumptions import AssumptionsForm
from lifequote.forms.pensions.plan import PlanForm
from lifequote.forms.records import BadRowChoice, RecordHints
from lifequote.forms.resolver import Resolver

MAX_MEMBERS = 200_000
MAX_PAST_SALARIES = 10

_Shift = Annotated[float, Field(ge=0, le=0.1)]
_Scaling = Annotated[float, Field(ge=0, le=0.9)]


class MemberForm(Form):
    """Ranges are checked with the rest of the census, so that every bad member is reported alike."""

    id: (
        Annotated[
            Annotated[Name, Tag("<text>")] | Annotated[int, Field(ge=0, le=10**18), Tag("<number>")],
            told_apart_by(lambda value: "<number>" if isinstance(value, int) else "<text>", "a text or a number"),
        ]
        | None
    ) = None
    """Repeated in the result, as text. No two members may share one."""
    status: Literal["active", "deferred", "pensioner", "disabled", "survivor"] | None = None
    """By default active. The last three draw a pension; a survivor is a member's widow or widower."""
    sex: Sex | None = None
    """Required if an assumption goes by sex, or a spouse's age has to be assumed."""
    age: float | None = None
    """A fractional age is made whole by `age_basis`."""
    birth_date: Date | None = None
    """In place of `age`, with `valuation_date`."""
    service: float | None = None
    """Actives: the years worked so far, which may be fractional."""
    hire_date: Date | None = None
    """In place of `service`."""
    salary: float | None = None
    """Actives: the yearly rate of pay now."""
    past_salaries: Annotated[list[float], Field(max_length=MAX_PAST_SALARIES)] = Field(default=[])
    """The pay of last year, the year before and so on. Other years are read back from the salary scale."""
    pension: float | None = None
    """All but actives: the yearly pension, in payment or as revalued until today."""
    guarantee_left: float | None = None
    """A pension in payment: the whole years of its guarantee still to run."""
    married: bool | None = None
    """By default true for a pensioner with a spouse's age, and otherwise the assumed share."""
    spouse_age: float | None = None
    """By default, the member's with the assumed difference."""
    spouse_birth_date: Date | None = None
    """In place of `spouse_age`."""


class SensitivitiesForm(Form):
    """Each is tried down and up, in a full revaluation. 0 leaves one out, as does an assumption of none."""

    interest: _Shift = 0.01
    """Added to every spot rate. It also gives the duration."""
    salary_growth: _Shift = 0.01
    """Added to the general rise in pay."""
    indexation: _Shift = 0.01
    """Added to the rise of indexed pensions."""
    mortality: _Scaling = 0.1
    """The relative change in every rate of death."""
    withdrawal: _Scaling = 0.1
    """The relative change in every rate of withdrawal."""


class AccountsForm(Form):
    contributions: Amount = 0
    """Paid into the `assets` at the start of the year."""
    past_service_cost: SignedAmount = 0
    """The change in the liability from amending the plan, at the end of the year."""
    closing_liability: Amount | None = None
    """From the valuation a year later. It gives the actuarial loss."""


class ValuationForm(Form):
    """Everything but the members."""

    method: Method = "projected_unit_credit"
    """The funding method. `entry_age_normal` is a level share of pay."""
    plan: PlanForm
    """What is promised."""
    assumptions: AssumptionsForm
    """What is expected."""
    assets: Amount | None = None
    """The fund now. The aggregate method requires it."""
    valuation_date: Date | None = None
    """Required if the census has dates."""
    age_basis: WholeAgeBasis = "nearest_birthday"
    """How a date of birth, or a fractional age, becomes a whole age."""
    sensitivities: SensitivitiesForm | None = SensitivitiesForm()
    """The changes to try. Null tries none."""
    accounts: AccountsForm = AccountsForm()
    """For the roll-forward."""
    projection_years: Annotated[int, Field(ge=0, le=300), WHOLE] = 100
    """The most years of projected payments to list."""
    include_members: bool = True
    """Whether the result has a row for each member."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.assets is None:
            if self.method == "aggregate":
                raise missing("assets", "The aggregate method needs the assets. Send 0 if there are none.")
            with within("/accounts"):
                self.accounts.refuse("contributions", "there are no assets")
        if not self.plan.resolve().provides_for_spouse:
            with within("/assumptions"):
                self.assumptions.refuse("spouse", "the plan has no spouse_share and no pension on death")
        return self

    def resolve(self, resolver: Resolver) -> Scheme:
        with within("/assumptions"):
            assumptions = self.assumptions.resolve(self.plan.normal_retirement_age, resolver)
        return Scheme(self.plan.resolve(), assumptions, self.method, self.assets or 0.0)


class ValuationRequest(BadRowChoice, ValuationForm):
    members: Annotated[list[MemberForm], Field(min_length=1, max_length=MAX_MEMBERS)]
    """The census."""


class CensusHints(BadRowChoice, RecordHints):
    model_config = ConfigDict(strict=False)
