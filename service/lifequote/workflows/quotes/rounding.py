"""Where floats become money. Everything after the engine's figures is decimal, and so the same on every machine."""

from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_HALF_UP, ROUND_UP, Decimal

from lifequote.engine.errors import InputError
from lifequote.forms.base import MAX_AMOUNT
from lifequote.forms.quote_documents import Premium, QuoteBreakdown
from lifequote.workflows.quotes.eligibility import Plan

_MODES = {"half_up": ROUND_HALF_UP, "half_even": ROUND_HALF_EVEN, "up": ROUND_UP, "down": ROUND_DOWN}
# Two machines, or two versions of numpy, agree on a premium to well within this share of it.
NOISE = 1e-11


@dataclass(frozen=True)
class Figures:
    """The parts of a yearly premium, as the engine gives them."""

    benefit: float
    safety_margin: float
    expenses: dict[str, float]
    riders: dict[str, float]

    @property
    def parts(self) -> list[float]:
        return [self.benefit, self.safety_margin, *self.expenses.values(), *self.riders.values()]

    def agrees_with(self, other: "Figures") -> bool:
        """But for the last digits, which can still tip a cent."""
        if (list(self.expenses), list(self.riders)) != (list(other.expenses), list(other.riders)):
            return False
        noise = NOISE * sum(map(abs, self.parts))
        return all(abs(mine - theirs) <= noise for mine, theirs in zip(self.parts, other.parts, strict=True))


def settle(plan: Plan, figures: Figures) -> Premium:
    """The instalment is rounded once, from the unrounded total. So is each part, and `rounding` is what is left."""
    definition, cent = plan.product.definition, plan.product.cent
    priced = as_decimal(sum(figures.parts))
    factor = definition.modal_factors.get(str(plan.frequency))
    modal_loading = priced * (Decimal(str(factor)) * plan.frequency - 1) if factor else Decimal(0)
    before_tax = priced + modal_loading + definition.policy_fee
    tax = before_tax * Decimal(str(definition.tax_rate))
    unit = definition.rounding.unit or cent
    units = ((before_tax + tax) / (plan.frequency * unit)).to_integral_value(_MODES[definition.rounding.mode])
    instalment = money(units * unit, cent)
    expenses = {name: money(amount, cent) for name, amount in figures.expenses.items()}
    riders = {name: money(amount, cent) for name, amount in figures.riders.items()}
    others = {"benefit": figures.benefit, "safety_margin": figures.safety_margin}
    exact = {"modal_loading": modal_loading, "policy_fee": definition.policy_fee, "tax": tax}
    parts = {name: money(amount, cent) for name, amount in (others | exact).items()}
    rounding = instalment * plan.frequency - sum([*parts.values(), *expenses.values(), *riders.values()])
    return Premium(
        instalment=instalment,
        annual_premium=instalment * plan.frequency,
        breakdown=QuoteBreakdown(expenses=expenses, riders=riders, rounding=rounding, **parts),
    )


def money(amount: float | Decimal, cent: Decimal) -> Decimal:
    exact = amount if isinstance(amount, Decimal) else as_decimal(amount)
    return exact.quantize(cent, ROUND_HALF_UP) + 0  # adding 0 turns -0.00 into 0.00


def as_decimal(figure: float) -> Decimal:
    """Without its last digits, so that 100.00000000000001 is not rounded up to 100.01."""
    if not abs(figure) < MAX_AMOUNT:
        raise too_large()
    return Decimal(f"{figure:.14g}")


def too_large() -> InputError:
    return InputError("result_not_finite", "The amounts are too large for money. Check the rates, growth and term.")
