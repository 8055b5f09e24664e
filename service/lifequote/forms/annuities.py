"""A life annuity."""

from typing import Self

from pydantic import model_validator

from lifequote.engine.errors import InputError, within
from lifequote.engine.life.annuities import Annuity
from lifequote.forms.base import Amount, Form, Probability, Term, Years
from lifequote.forms.lives import AnnuityStatusForm, resolve_status
from lifequote.forms.payments import FrequencyForm, Growth, PaymentTiming, schedule


class AnnuityForm(Form):
    amount: Amount | None = None
    """Paid each year, in instalments. By default 1."""
    frequency: FrequencyForm = 1
    """Instalments a year."""
    timing: PaymentTiming = "advance"
    """At the start of each period, or at its end."""
    deferral: Years = 0
    """The years before the first period starts."""
    term: Term | None = None
    """The most years of payment. By default, for life."""
    growth: Growth | None = None
    """Of the yearly amount, from the first year of payment."""
    guarantee: Years = 0
    """So many years are paid in full if the status holds when the deferral ends."""
    survivor_share: Probability | None = None
    """The share paid, after any guarantee, while the first life is dead."""

    @model_validator(mode="after")
    def _guarantee_within_term(self) -> Self:
        if self.term is not None and self.guarantee > self.term:
            raise InputError("out_of_range", f"The guarantee can be the term, {self.term}, at most.", "/guarantee")
        return self

    def resolve(self, status_form: AnnuityStatusForm | None, count: int) -> Annuity:
        """For the `annuity` and `status` of a request with so many lives."""
        status, reversionary = resolve_status(status_form, count), status_form == "reversionary"
        with within("/annuity"):
            if status.at_least == count:
                self.refuse("survivor_share", "the annuity ends at the first death")
            if reversionary:
                self.refuse("survivor_share", "a reversionary annuity is all the survivor's")
            if reversionary and self.guarantee:
                self.refuse("guarantee", "a reversionary annuity has no fixed start to guarantee from")
        return Annuity(
            schedule(1.0 if self.amount is None else self.amount, self.growth),
            status,
            self.frequency,
            self.timing == "arrears",
            self.deferral,
            self.term,
            self.guarantee,
            survivor_share=1.0 if self.survivor_share is None else self.survivor_share,
            share_with_first=0.0 if reversionary else 1.0,
        )
