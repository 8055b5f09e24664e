"""Finds the plan of a row of policies: on a stated basis or a stored product, with what the row itself says."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from lifequote.engine.ages import AgeBasis
from lifequote.engine.errors import InputError, within
from lifequote.engine.interest import Interest
from lifequote.engine.life.annuities import Annuity
from lifequote.engine.life.lives import Dependence, Lives
from lifequote.engine.life.margins import PortfolioMargin
from lifequote.engine.life.reserves import Method
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.portfolio.plans import AnnuityPlan, AnyPlan, Plan
from lifequote.formats.text import fold
from lifequote.forms.annuities import AnnuityForm
from lifequote.forms.base import missing
from lifequote.forms.interest import decimal_rate, resolve_interest
from lifequote.forms.lives import resolve_status, warn_of_age_basis
from lifequote.forms.mortality import MortalityForm, resolve_mortality, table_reference
from lifequote.forms.plans import with_fields
from lifequote.forms.portfolios import PolicyBasis, PortfolioOptions
from lifequote.forms.products.definition import ProductForm
from lifequote.forms.quotes import Options
from lifequote.forms.resolver import Resolver
from lifequote.workflows.portfolios.columns import LIFE_SUFFIXES
from lifequote.workflows.portfolios.terms import Row, annuity_terms, insurance_terms, traits
from lifequote.workflows.products.catalogue import Catalogue, Product
from lifequote.workflows.quotes.contracts import annuity_for, contract_for
from lifequote.workflows.quotes.eligibility import plan_for
from lifequote.workflows.quotes.offers import warn_of_product

MAX_PLANS = 50_000

_OTHER_USES = " A column that holds something else can be read as that: columns=type=HEADER or columns=group=HEADER."


@dataclass(frozen=True)
class FoundPlan:
    plan: AnyPlan
    age_basis: AgeBasis | None
    tables: tuple[str, ...]


class PlanFinder:
    def __init__(
        self, options: PortfolioOptions, bases: Mapping[str, PolicyBasis], catalogue: Catalogue, resolver: Resolver
    ) -> None:
        self._options, self._catalogue, self._resolver = options, catalogue, resolver
        self._bases = {fold(name): basis for name, basis in bases.items()}
        self._names = list(bases)
        self._found: dict[tuple[Any, ...], FoundPlan | InputError] = {}
        self._mortalities: dict[str, Mortality] = {}
        self._named: dict[str, Product | InputError] = {}
        self.products: dict[tuple[str, int], Product] = {}  # those that some row is valued on
        self._check(bases)

    def find(self, row: Row) -> FoundPlan | InputError:
        key = tuple(row.items())
        if key not in self._found:
            if len(self._found) >= MAX_PLANS:
                raise InputError(
                    "too_much_work",
                    f"The file has over {MAX_PLANS:,} combinations of product, terms, class and interest. Split it.",
                )
            try:
                self._found[key] = self._resolved(row)
            except InputError as error:
                self._found[key] = error
        return self._found[key]

    def warn_of_ages(self, found: FoundPlan) -> None:
        """For a plan whose ages come from dates of birth."""
        for table in found.tables if found.age_basis else ():
            warn_of_age_basis(table, str(found.age_basis), self._resolver)

    def _check(self, bases: Mapping[str, PolicyBasis]) -> None:
        """A fault in what was asked refuses the request, where one in a row would only leave that row out."""
        if len(self._bases) < len(bases):
            raise InputError("duplicate_name", "Two bases have names that differ only in case or accents.", "/bases")
        holders = {"": self._options} | {f"/bases/{name}": basis for name, basis in bases.items()}
        for pointer, holder in holders.items():
            for name in ("mortality", "male_mortality", "female_mortality"):
                if (form := getattr(holder, name)) is not None:
                    with within(f"{pointer}/{name}"):
                        self._mortality(form)
        if self._options.product and fold(self._options.product) not in self._bases:
            with within("/product"):
                self._product(self._options.product)

    def _resolved(self, row: Row) -> FoundPlan:
        name = row.get("product", self._options.product)
        if name is None:
            if len(self._bases) > 1:
                raise missing("product", f"product is empty. It must name one of {', '.join(self._names)}.")
            return self._on_basis(next(iter(self._bases.values()), PolicyBasis()), row)
        if fold(name) in self._bases:
            return self._on_basis(self._bases[fold(name)], row)
        return self._on_product(self._product(name), row)

    def _product(self, name: str) -> Product:
        if name not in self._named:
            try:
                self._named[name] = self._catalogue.named(name.lower())
            except InputError as error:
                stated = f" The stated bases are {', '.join(self._names)}." if self._names else ""
                others = "" if name == self._options.product else _OTHER_USES
                self._named[name] = InputError(error.code, error.detail + stated + others)
        if isinstance(found := self._named[name], InputError):
            raise found.with_traceback(None)
        return found

    def _on_basis(self, basis: PolicyBasis, row: Row) -> FoundPlan:
        kind = row.get("type", self._options.type)
        if basis.annuity is None and kind != "annuity":
            return self._insurance_on_basis(basis, row)
        if kind not in (None, "annuity"):
            raise InputError("option_not_offered", f"The basis is of type annuity, not {kind}.")
        if basis.annuity is None and basis.model_fields_set & {"benefit", "premium"}:
            raise InputError("option_not_offered", "The row is an annuity, and its basis is for an insurance.")
        terms = annuity_terms(row)
        terms |= {"frequency": terms.pop("income_frequency"), "guarantee": row.get("guarantee")}
        form = with_fields(basis.annuity or AnnuityForm(), terms)
        basis.require_fit_for(form)
        mortalities, tables = self._lives(row, [basis] * basis.lives, basis.rating_step)
        plan = self._annuity_plan(form.resolve(basis.status, basis.lives), basis, mortalities, row)
        return FoundPlan(plan, self._options.age_basis or basis.age_basis, tables)

    def _insurance_on_basis(self, basis: PolicyBasis, row: Row) -> FoundPlan:
        options, count, chosen = self._options, basis.lives, insurance_terms(row)
        benefit = {"type": row.get("type", options.type), "term": chosen["term"], "sum_assured": 1.0}
        terms = basis.filled(
            benefit | {"deferral": row.get("deferral")},
            {"frequency": chosen["frequency"], "term": chosen["premium_term"]},
            row.get("interest", options.interest),
        )
        contract = terms.on(Lives((), _dependence(basis)), resolve_status(basis.status, count), count, self._resolver)
        mortalities, tables = self._lives(row, [basis] * count, basis.rating_step)
        plan = Plan(contract, mortalities, self._method(basis.resolve_method()))
        return FoundPlan(plan, options.age_basis or basis.age_basis, tables)

    def _on_product(self, product: Product, row: Row) -> FoundPlan:
        """The limits on age, sum and rating are for new business, so they are not held against a policy in force."""
        definition, options = product.definition, self._options
        own_kind = definition.benefit.type if definition.benefit else "annuity"
        if (kind := row.get("type", options.type)) not in (None, own_kind):
            raise InputError("option_not_offered", f"{product.code} is of type {own_kind}, not {kind}.")
        chosen = annuity_terms(row) if definition.annuity else insurance_terms(row)
        people = [(float(definition.limits.age.min), traits(row, end)) for end in LIFE_SUFFIXES[: definition.lives]]
        sold = plan_for(product, people, Options.model_construct(**chosen))
        classes = [PolicyBasis(mortality=definition.rate_classes[each.rate_class].mortality) for each in sold.people]
        mortalities, tables = self._lives(row, classes, definition.rating_step)
        plan: AnyPlan
        if definition.annuity:
            if row.get("guarantee") not in (None, years := definition.annuity.guarantee):
                raise InputError(
                    "option_not_offered", f"{product.code} guarantees {years} years, not {row['guarantee']}."
                )
            plan = self._annuity_plan(annuity_for(sold, 1), definition, mortalities, row)
        else:
            contract = contract_for(sold, 1, self._resolver)
            lives, interest = replace(contract.lives, each=()), self._interest(row, definition)
            method = self._method(definition.reserve.resolve_method())
            plan = Plan(replace(contract, lives=lives, interest=interest), mortalities, method)
        self.products[product.code, product.version] = product
        warn_of_product(product, self._resolver)
        return FoundPlan(plan, options.age_basis or definition.age_basis, tables)

    def _annuity_plan(
        self, annuity: Annuity, terms: PolicyBasis | ProductForm, mortalities: tuple[Mortality, ...], row: Row
    ) -> AnnuityPlan:
        expenses = tuple(expense.resolve() for expense in terms.expenses)
        margin = terms.safety_margin.resolve() if terms.safety_margin else None
        assert isinstance(margin, PortfolioMargin | None)
        method = self._options.method or (terms if isinstance(terms, PolicyBasis) else terms.reserve).method
        interest = self._interest(row, terms)
        return AnnuityPlan(annuity, interest, mortalities, _dependence(terms), expenses, margin, method == "gross")

    def _interest(self, row: Row, terms: PolicyBasis | ProductForm) -> Interest:
        if (rate := row.get("interest", self._options.interest)) is not None:
            return resolve_interest(decimal_rate(rate), self._resolver)
        if terms.interest is None:
            raise missing("interest", "The row has no interest. Give one in a column, an option or a basis.")
        return resolve_interest(terms.interest, self._resolver)

    def _lives(
        self, row: Row, bases: list[PolicyBasis], rating_step: float
    ) -> tuple[tuple[Mortality, ...], tuple[str, ...]]:
        """The rated mortality of each life, from its basis, and the stored tables among them."""
        forms = {end: self._mortality_form(row, end, basis) for end, basis in zip(LIFE_SUFFIXES, bases, strict=False)}
        mortalities = tuple(
            self._mortality(form).rated(1 + rating_step * row.get(f"table_rating{suffix}", 0))
            for suffix, form in forms.items()
        )
        return mortalities, tuple(filter(None, map(table_reference, forms.values())))

    def _mortality_form(self, row: Row, suffix: str, basis: PolicyBasis) -> MortalityForm:
        if table := row.get(f"mortality{suffix}"):
            return str(table).lower()
        sex = row.get(f"sex{suffix}")
        for holder in (self._options, basis):
            by_sex = {"male": holder.male_mortality, "female": holder.female_mortality}
            if sex is None and any(by_sex.values()):
                raise missing(f"sex{suffix}", f"sex{suffix} is empty, and the mortality depends on it.")
            if form := by_sex.get(sex or "") or holder.mortality:
                return form
        raise missing("mortality", "The row has no mortality. Give one in a column, an option, a basis or a product.")

    def _mortality(self, form: MortalityForm) -> Mortality:
        """Resolved once, since the engine keeps what it works out for each."""
        key = form if isinstance(form, str) else form.model_dump_json()
        if key not in self._mortalities:
            self._mortalities[key] = resolve_mortality(form, self._resolver)
        return self._mortalities[key]

    def _method(self, own: Method) -> Method:
        options = self._options
        return own if options.method is None else Method(options.method, options.zillmer_rate or 0.0)


def _dependence(terms: PolicyBasis | ProductForm) -> Dependence | None:
    return Dependence(**dict(terms.dependence)) if terms.dependence else None
