"""Finds the plan of a row of policies: on a stated basis or a stored product, with what the row itself says."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from lifequote.engine.ages import AgeBasis
from lifequote.engine.errors import InputError, within
from lifequote.engine.life.lives import Dependence, Lives
from lifequote.engine.life.reserves import Method
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.portfolio.plans import Plan
from lifequote.formats.text import fold
from lifequote.forms.base import missing
from lifequote.forms.interest import decimal_rate, resolve_interest
from lifequote.forms.lives import resolve_status, warn_of_age_basis
from lifequote.forms.mortality import MortalityForm, resolve_mortality, table_reference
from lifequote.forms.portfolios import PolicyBasis, PortfolioOptions
from lifequote.forms.quotes import Options, Traits
from lifequote.forms.resolver import Resolver
from lifequote.workflows.portfolios.columns import LIFE_SUFFIXES
from lifequote.workflows.products.catalogue import Catalogue, Product
from lifequote.workflows.quotes.contracts import contract_for
from lifequote.workflows.quotes.eligibility import plan_for
from lifequote.workflows.quotes.offers import warn_of_product

MAX_PLANS = 50_000

_OTHER_USES = " A column that holds something else can be read as that: columns=type=HEADER or columns=group=HEADER."

Row = Mapping[str, Any]  # each of `PLAN_COLUMNS` that has a value


@dataclass(frozen=True)
class FoundPlan:
    plan: Plan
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
        options, count = self._options, 1 if basis.status is None else 2
        frequency, premium_term = _payment(row)
        benefit = {"type": row.get("type", options.type), "term": row.get("term") or None, "sum_assured": 1.0}
        terms = basis.filled(
            benefit | {"deferral": row.get("deferral")},
            {"frequency": frequency, "term": premium_term},
            row.get("interest", options.interest),
        )
        lives = Lives((), Dependence(**dict(basis.dependence)) if basis.dependence else None)
        contract = terms.on(lives, resolve_status(basis.status, count), count, self._resolver)
        forms = [self._mortality_form(row, suffix, basis) for suffix in LIFE_SUFFIXES[:count]]
        mortalities = tuple(
            self._mortality(form).rated(1 + basis.rating_step * row.get(f"table_rating{suffix}", 0))
            for form, suffix in zip(forms, LIFE_SUFFIXES, strict=False)
        )
        plan = Plan(contract, mortalities, self._method(basis.resolve_method()))
        return FoundPlan(plan, options.age_basis or basis.age_basis, _tables(forms))

    def _on_product(self, product: Product, row: Row) -> FoundPlan:
        """The limits on age, sum and rating are for new business, so they are not held against a policy in force."""
        definition, options = product.definition, self._options
        if definition.benefit is None:
            raise InputError("option_not_applicable", f"{product.code} is an annuity. A portfolio holds insurances.")
        if (kind := row.get("type", options.type)) not in (None, definition.benefit.type):
            raise InputError("option_not_offered", f"{product.code} is of type {definition.benefit.type}, not {kind}.")
        suffixes = LIFE_SUFFIXES[: definition.lives]
        frequency, premium_term = _payment(row)
        term = row.get("term") or None
        chosen: dict[str, Any] = {
            "term": term,
            "premium_term": premium_term,
            "frequency": frequency,
            "deferral": row.get("deferral") or None,
        }
        people = [(float(definition.limits.age.min), _traits(row, suffix)) for suffix in suffixes]
        sold = plan_for(product, people, Options.model_construct(**chosen))
        contract = contract_for(sold, 1, self._resolver)
        contract = replace(contract, lives=replace(contract.lives, each=()))
        if (interest := row.get("interest", options.interest)) is not None:
            contract = replace(contract, interest=resolve_interest(decimal_rate(interest), self._resolver))
        forms = [
            self._mortality_form(
                row, suffix, PolicyBasis(mortality=definition.rate_classes[person.rate_class].mortality)
            )
            for suffix, person in zip(suffixes, sold.people, strict=True)
        ]
        mortalities = tuple(
            self._mortality(form).rated(1 + definition.rating_step * row.get(f"table_rating{suffix}", 0))
            for form, suffix in zip(forms, suffixes, strict=True)
        )
        self.products[product.code, product.version] = product
        warn_of_product(product, self._resolver)
        plan = Plan(contract, mortalities, self._method(definition.reserve.resolve_method()))
        return FoundPlan(plan, options.age_basis or definition.age_basis, _tables(forms))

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


def _payment(row: Row) -> tuple[int | str | None, int | None]:
    """The premium's frequency and term. A term of 0 is how many systems write `for life`."""
    frequency, term = row.get("frequency"), row.get("premium_term") or None
    if frequency != "single":
        return int(frequency) if frequency and frequency.isdigit() else frequency, term
    if term not in (None, 1):
        raise InputError("option_not_applicable", f"A single premium cannot have a premium_term of {term}.")
    return 1, 1


def _traits(row: Row, suffix: str) -> Traits:
    smoker = row.get(f"smoker{suffix}")
    return Traits.model_construct(
        sex=row.get(f"sex{suffix}"),
        smoker=None if smoker is None else smoker == "yes",
        underwriting_class=row.get(f"underwriting_class{suffix}"),
    )


def _tables(forms: list[MortalityForm]) -> tuple[str, ...]:
    return tuple(filter(None, map(table_reference, forms)))
