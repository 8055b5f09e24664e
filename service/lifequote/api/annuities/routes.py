from lifequote.api.annuities.schemas import AnnuityRequest, AnnuityResult
from lifequote.api.routing import Router
from lifequote.engine.errors import within
from lifequote.engine.life.annuities import annuity_for_price, value_annuity
from lifequote.forms.interest import resolve_interest
from lifequote.forms.payments import instalment
from lifequote.forms.resolver import Resolver

router = Router("Contracts", access="calculate")

COUPLE = {
    "lives": [{"age": 65, "mortality": "emssa-09-male"}, {"age": 62, "mortality": "emssa-09-female"}],
    "status": "last_survivor",
    "interest": 0.035,
    "annuity": {"amount": 120000, "frequency": 12, "timing": "arrears", "guarantee": 10, "survivor_share": 0.9},
}
FROM_A_PRICE = {
    "lives": [{"age": 65, "mortality": "emssa-09-male"}],
    "interest": 0.035,
    "annuity": {"frequency": 12, "growth": {"rate": 0.02}},
    "price": 2500000,
}


def _is_quick(request: AnnuityRequest) -> bool:
    """No chain and no quadrature."""
    annuity = request.annuity
    return (
        request.has_short_curves(for_life=annuity.term is None)
        and annuity.frequency != "continuous"
        and annuity.survivor_share is None
        and request.status != "reversionary"
    )


@router.calculation(
    "/v1/annuities",
    summary="Value a life annuity",
    examples={"A couple's pension": COUPLE, "The income that a price buys": FROM_A_PRICE},
    quick=_is_quick,
)
def calculate_annuity(request: AnnuityRequest, resolver: Resolver) -> AnnuityResult:
    """The present value of an annuity and its spread, or the income that a price buys."""
    annuity = request.annuity.resolve(request.status, len(request.lives))
    lives = request.resolve_lives(resolver)
    with within("/interest"):
        interest = resolve_interest(request.interest, resolver)
    if request.price is None:
        value = value_annuity(annuity, lives, interest)
    else:
        with within("/annuity"):
            request.annuity.refuse("amount", "it is solved for from the price")
        value = annuity_for_price(annuity, lives, interest, request.price)
    return AnnuityResult(
        present_value=value.present_value,
        sd=value.sd(),
        amount=value.amount,
        instalment=instalment(value.amount, annuity.frequency),
        **resolver.stamp(),
    )
