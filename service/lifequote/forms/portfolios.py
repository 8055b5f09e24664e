"""What a file of policies is valued on."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, ValidationError, model_validator

from lifequote.engine.ages import AgeBasis
from lifequote.engine.errors import InputError, within
from lifequote.engine.life.contract import BenefitType
from lifequote.engine.life.reserves import MethodName
from lifequote.forms.annuities import AnnuityForm
from lifequote.forms.base import Date, Name, missing, require_unique
from lifequote.forms.interest import Rate
from lifequote.forms.lives import DependenceForm
from lifequote.forms.loadings import require_annuity_loadings
from lifequote.forms.mortality import MortalityForm
from lifequote.forms.plans import OpenTerms
from lifequote.forms.problems import input_errors
from lifequote.forms.records import RecordHints
from lifequote.forms.reserves import Reserving
from lifequote.forms.resolver import TableReference

MAX_BASES = 100

GroupName = Literal[
    "group", "product", "type", "term", "frequency", "sex", "smoker", "underwriting_class", "mortality", "interest"
]


class PolicyBasis(Reserving, OpenTerms):
    """The terms that the policies of one stated basis share."""

    mortality: MortalityForm | None = None
    """A stored table, rates, or a law."""
    male_mortality: MortalityForm | None = None
    """In place of `mortality`, for men."""
    female_mortality: MortalityForm | None = None
    """In place of `mortality`, for women."""
    rating_step: Annotated[float, Field(gt=0, le=1)] = 0.25
    """Each table of a rating adds this share of the mortality."""
    age_basis: AgeBasis | None = None
    """How a date of birth becomes an age."""
    annuity: AnnuityForm | None = None
    """In place of `benefit` and `premium`: as in `/v1/annuities`, without `amount`. One premium buys it."""
    status: Literal["joint", "last_survivor", "reversionary"] | None = None
    """Makes it a basis on two lives: the cover pays when this fails, and an annuity while it holds."""
    dependence: DependenceForm | None = None
    """Ties two lives' deaths together."""

    @model_validator(mode="after")
    def _fits_many_policies(self) -> Self:
        with within("/benefit"):
            self.benefit.refuse("sum_assured", "each policy has its own")
        if self.status is None:
            self.refuse("dependence", "the basis has no status, so it is on one life")
        if self.annuity is not None:
            self.require_fit_for(self.annuity)
        elif self.status == "reversionary":
            raise missing("annuity", "A reversionary status needs an annuity.")
        return self

    def require_fit_for(self, annuity: AnnuityForm) -> None:
        for name in ("benefit", "premium"):
            self.refuse(name, "the basis is for an annuity, which one premium buys")
        with within("/annuity"):
            annuity.refuse("amount", "each policy has its own income")
        annuity.resolve(self.status, self.lives)
        require_annuity_loadings(self.expenses, self.safety_margin)
        if self.method not in ("net", "gross"):
            raise InputError("option_not_applicable", "An annuity's reserve is net or gross.", "/method")

    @property
    def lives(self) -> int:
        return 1 if self.status is None else 2


_BASES: TypeAdapter[dict[str, PolicyBasis]] = TypeAdapter(
    Annotated[dict[Name, PolicyBasis], Field(min_length=1, max_length=MAX_BASES)]
)


def stated_bases(document: Any) -> dict[str, PolicyBasis]:
    try:
        return _BASES.validate_python(document)
    except ValidationError as error:
        with within("/bases"):
            raise input_errors(error.errors(), document)[0] from None


class PortfolioOptions(RecordHints):
    """A cell of the file comes before an option here, and an option before the stated basis or stored product."""

    valuation_date: Date | None = None
    """The day of the reserves, before what falls due on it. Required if the file has start dates."""
    product: Annotated[str, Field(min_length=1, max_length=80)] | None = None
    """For rows that name none: one of `bases`, or a stored product as `code` or `code@version`."""
    bases: Annotated[str, Field(min_length=1, max_length=60_000)] | None = None
    """A JSON object of bases by name, with expenses, margins and the like. The command also takes a file's path."""
    mortality: TableReference | None = None
    """A stored table."""
    male_mortality: TableReference | None = None
    """A stored table, for men."""
    female_mortality: TableReference | None = None
    """A stored table, for women."""
    interest: Rate | None = None
    """An effective yearly rate, such as 0.05."""
    type: Literal[BenefitType, "annuity"] | None = None
    """The benefit, for rows that name none."""
    age_basis: AgeBasis | None = None
    """How a date of birth becomes an age at the start."""
    method: MethodName | None = None
    """Which premiums and expenses the reserve counts. By default the basis's own, or `net`."""
    zillmer_rate: Annotated[float, Field(ge=0, lt=1)] | None = None
    """With `zillmer`: the initial expense, as a share of the first year's sum."""
    confidence: Annotated[float, Field(ge=0.5, lt=1)] = 0.975
    """The chance that the reserve and the portfolio's margin together cover the loss."""
    group_by: Annotated[list[GroupName], Field(max_length=5)] = Field(default=[])
    """A column to total by. Repeat it for each. By default, whichever of group, product and type the file has."""
    skip_bad_rows: bool = True
    """Value the other policies, since each has its own figures. With false, a bad row refuses the file."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_unique(self.group_by, "/group_by")
        if self.method != "zillmer":
            self.refuse("zillmer_rate", "method is not zillmer")
        elif self.zillmer_rate is None:
            raise missing("zillmer_rate", "The zillmer method needs zillmer_rate, such as 0.03.")
        if self.male_mortality and self.female_mortality:
            self.refuse("mortality", "each sex has its own")
        return self
