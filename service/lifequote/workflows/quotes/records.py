"""The life of a stored quote: made once, replayed at will, and at last erased."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from lifequote.engine.errors import InputError, within
from lifequote.forms.quote_documents import Premium, Preview, Quote, QuoteSchedule, Replay
from lifequote.forms.quotes import QuoteRequest
from lifequote.forms.resolver import Resolver
from lifequote.store.quotes import QuoteRecord, new_id
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.products.pinning import read_tables
from lifequote.workflows.quotes.eligibility import Plan
from lifequote.workflows.quotes.offers import make_offer, plan_of_request, warn_of_product
from lifequote.workflows.quotes.pricing import Pricer
from lifequote.workflows.quotes.rounding import Figures, settle
from lifequote.workflows.quotes.schedules import schedule_of
from lifequote.workflows.services import Services


@dataclass(frozen=True)
class Reopened:
    """A stored quote as it stood on the day, ready for the engine."""

    quote: Quote
    plan: Plan
    amount: Decimal
    figures: Figures


def preview(services: Services, request: QuoteRequest, now: datetime, *, with_schedule: bool) -> Preview:
    product, resolver = _product(services, request), Resolver(services.tables.get)
    if not services.products.is_on_sale(product):
        resolver.warn("product_superseded", _superseded(product))
    priced = make_offer(product, request, now.date(), resolver)
    if not with_schedule:
        return Preview(**dict(priced.offer))
    return Preview(**dict(priced.offer), schedule=schedule_of(priced.plan, priced.amount, resolver, priced.figures))


def create(
    services: Services, owner: str, request: QuoteRequest, key: str | None, now: datetime
) -> tuple[QuoteRecord, bool]:
    """The committed quote, and whether this call made it. A repeat is answered whatever the product has become."""
    stored = None if key is None else services.quotes.with_key(owner, key)
    if stored is None:
        record, expires_at = _new_record(services, request, now)
        if (stored := services.quotes.add(owner, record, expires_at, key)) is record:
            return record, True
    if QuoteRequest.model_validate(json.loads(stored.workings or "")["request"]).model_dump() != request.model_dump():
        raise InputError(
            "idempotency_key_reused",
            "This Idempotency-Key was first sent with another body. Use a new key for each new quote.",
            "/Idempotency-Key",
        )
    return stored, False


def reopen(services: Services, record: QuoteRecord) -> Reopened:
    """From what was stored alone: the clock and the latest versions play no part. It must not be erased."""
    assert record.workings is not None
    quote, workings = Quote.model_validate_json(record.document), json.loads(record.workings)
    product = services.products.get(record.product_code, record.product_version)
    plan = plan_of_request(product, QuoteRequest.model_validate(workings["request"]), quote.start_date)
    return Reopened(quote, plan, getattr(quote, product.definition.amount_name), Figures(**workings["figures"]))


def replay(services: Services, stored: Reopened, now: datetime) -> Replay:
    """Where the engine's figures differ from the stored ones by float noise alone, the stored ones are rounded."""
    quote, resolver = stored.quote, Resolver(services.tables.get)
    figures = Pricer(stored.plan, resolver).figures(stored.amount)
    premium = settle(stored.plan, stored.figures if figures.agrees_with(stored.figures) else figures)
    return Replay(
        id=quote.id,
        matches=all(getattr(premium, name) == getattr(quote, name) for name in Premium.model_fields),
        expired=quote.expires_at <= now,
        product=quote.product,
        currency=quote.currency,
        **dict(premium),
        **resolver.stamp(),
    )


def schedule(services: Services, stored: Reopened) -> QuoteSchedule:
    resolver = Resolver(services.tables.get)
    warn_of_product(stored.plan.product, resolver)
    rows = schedule_of(stored.plan, stored.amount, resolver, stored.figures)
    return QuoteSchedule(currency=stored.quote.currency, schedule=rows, **resolver.stamp())


def erase(services: Services, owner: str, record: QuoteRecord, now: datetime) -> None:
    """Keeps the money. The tables used would tell sex and smoking, so all of the product's are listed instead."""
    quote, resolver = Quote.model_validate_json(record.document), Resolver(services.tables.get)
    product = services.products.get(record.product_code, record.product_version)
    read_tables(product.definition, resolver)
    warn_of_product(product, resolver)
    stamp = resolver.stamp()
    gone = {"insured": None, "riders": None, "deferral": None, "erased_at": now, "warnings": stamp["warnings"]}
    basis = quote.basis.model_copy(update={"tables": stamp["basis"].tables})
    services.quotes.erase(owner, record.id, quote.model_copy(update=gone | {"basis": basis}).model_dump_json())


def _new_record(services: Services, request: QuoteRequest, now: datetime) -> tuple[QuoteRecord, datetime]:
    product = _product(services, request)
    if not services.products.is_on_sale(product):
        raise InputError("product_superseded", _superseded(product), "/product")
    priced = make_offer(product, request, now.date(), Resolver(services.tables.get))
    expires_at = now + timedelta(days=product.definition.valid_days)
    quote = Quote(**dict(priced.offer), id=new_id(now), created_at=now, expires_at=expires_at, erased_at=None)
    workings = {"request": request.model_dump(mode="json", exclude_defaults=True), "figures": asdict(priced.figures)}
    record = QuoteRecord(quote.id, product.code, product.version, quote.model_dump_json(), json.dumps(workings))
    return record, expires_at


def _product(services: Services, request: QuoteRequest) -> Product:
    with within("/product"):
        return services.products.named(request.product)


def _superseded(product: Product) -> str:
    return f"{product.code}@{product.version} is no longer on sale. Only a product's latest version is."
