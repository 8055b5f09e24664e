"""The parts of a product's definition, in words."""

from dataclasses import dataclass

from lifequote.forms.adjustments import Adjusted
from lifequote.forms.interest import ForceOfInterest, InterestForm, NominalInterest, SpotInterest, YearlyInterest
from lifequote.forms.loadings import ExpenseForm
from lifequote.forms.mortality import GivenRates, MortalityForm, StoredRates
from lifequote.forms.payments import Growth
from lifequote.forms.products.limits import YearChoices, YearRange, choices
from lifequote.forms.products.parts import RateClass
from lifequote.web.languages import Voice


@dataclass(frozen=True)
class Describer:
    say: Voice

    def years(self, offered: YearChoices) -> str:
        if isinstance(offered, YearRange) and offered.min < offered.max:
            return self.say("term.range", least=offered.min, most=self.say.years(offered.max))
        *others, last = choices(offered)
        return self.say.listed([*others, self.say.years(last)], "or")

    def frequencies(self, offered: list[int]) -> str:
        return self.say.listed((self.say(f"frequency.{each}").lower() for each in offered), "or").capitalize()

    def people(self, rate_class: RateClass) -> str:
        traits = [
            rate_class.sex and self.say(f"sex.{rate_class.sex}"),
            rate_class.smoker is not None and self.say(f"smoker.{str(rate_class.smoker).lower()}"),
            self.say.name(rate_class.underwriting_class),
        ]
        return " · ".join(trait for trait in traits if trait)

    def mortality(self, form: MortalityForm) -> str:
        if isinstance(form, str):
            return self.say("note.table", table=form)
        return "; ".join([self._source(form), *self._adjustments(form)])

    def interest(self, form: InterestForm) -> str:
        say = self.say
        if isinstance(form, int | float):
            return say("interest.effective", rate=say.percent(form))
        if isinstance(form, ForceOfInterest):
            return say("interest.force", rate=say.percent(form.force))
        if isinstance(form, NominalInterest):
            return say("interest.nominal", rate=say.percent(form.nominal), frequency=form.frequency)
        if isinstance(form, YearlyInterest):
            return say("interest.yearly", rates=", ".join(map(say.percent, form.yearly)))
        if isinstance(form, SpotInterest):
            return say("interest.spot", rates=", ".join(map(say.percent, form.spot)))
        return say(
            "interest.market",
            model="Vasicek" if form.model == "vasicek" else "Chen-Gao",
            initial=say.percent(form.initial_rate),
            long_run=say.percent(form.long_run_rate),
            speed=say.number(form.reversion_speed),
            volatility=say.percent(form.volatility),
        )

    def growth(self, growth: Growth | None) -> str:
        if growth is None:
            return self.say("note.level")
        step = self.say.money(growth.amount or 0) if growth.rate is None else self.say.percent(growth.rate)
        return self.say("note.growing", step=step)

    def expense(self, expense: ExpenseForm) -> list[str]:
        """Its name, its charge, its years and its growth."""
        say = self.say
        charge = say.money(expense.amount or 0) if expense.rate is None else say.percent(expense.rate)
        last = 1 if say.product.annuity and expense.on == "premium" else expense.to_year
        if last is None:
            years = say("note.from_year", first=expense.from_year)
        else:
            years = "–".join(map(str, dict.fromkeys((expense.from_year, last))))
        return [say.name(expense.name), say(f"expense.{expense.on}", charge=charge), years, self.growth(expense.growth)]

    def _source(self, form: Adjusted) -> str:
        if isinstance(form, StoredRates):
            return self.say("note.table", table=form.table)
        if isinstance(form, GivenRates):
            return self.say("note.given_rates", age=form.first_age, rates=", ".join(map(self.say.number, form.qx)))
        parameters = form.model_dump(exclude=set(Adjusted.model_fields))
        law = self.say(f"law.{parameters.pop('law')}")
        stated = (f"{name} = {value}" for name, value in sorted(parameters.items()))
        return f"{law} ({', '.join(stated)})"

    def _adjustments(self, form: Adjusted) -> list[str]:
        say, scale = self.say, form.improvement
        stated = [
            form.age_shift
            and say("note.age_shift", years=f"{'−' if form.age_shift < 0 else '+'} {abs(form.age_shift):g}"),
            scale and say("note.improvement", scale=scale.scale, base=scale.base_year, start=scale.start_year),
            form.multiplier != 1 and say("note.multiplier", share=say.percent(form.multiplier)),
            form.flat_extra and say("note.flat_extra", rate=say.number(1000 * form.flat_extra)),
            form.fractional != "udd" and say(f"note.fractional_{form.fractional}"),
            form.close and say("note.closed"),
        ]
        return [each for each in stated if isinstance(each, str)]
