"""The columns of a file of policies."""

from dataclasses import replace

from lifequote.formats.records.fields import AGE_HEADERS, BIRTH_DATE_HEADERS, SEX_HEADERS, SEXES, YES_NO, Field
from lifequote.forms.base import MAX_YEARS
from lifequote.forms.products.limits import MAX_TABLE_RATING

_TYPES = {
    "whole_life": ("whole of life", "wl", "vida entera", "ordinario de vida", "ordinario", "vitalicio", "vida inteira"),
    "term": ("term life", "term assurance", "term insurance", "temporary", "temporal", "temporário"),
    "pure_endowment": ("dotal puro", "capital diferido"),
    "endowment": ("dotal", "dotal mixto", "mixto", "dotal misto"),
    "annuity": (
        *("life annuity", "pension", "renta", "renta vitalicia", "anualidad"),
        *("renda", "renda vitalícia", "anuidade", "pensão"),
    ),
}
_FREQUENCIES = {
    "1": ("annual", "annually", "yearly", "anual"),
    "2": ("semiannual", "semi-annual", "half-yearly", "semestral"),
    "3": ("cuatrimestral",),
    "4": ("quarterly", "trimestral"),
    "6": ("bimestral",),
    "12": ("monthly", "mensual", "mensal"),
    "24": ("semimonthly", "quincenal"),
    "26": ("fortnightly", "catorcenal"),
    "52": ("weekly", "semanal"),
    "continuous": ("continua", "continuo"),
    "single": ("single premium", "única", "único", "prima única", "pago único"),
}
_INCOME_FREQUENCIES = {name: words for name, words in _FREQUENCIES.items() if name != "single"}
_SMOKING = {
    "yes": (*YES_NO["yes"], "smoker", "fumador", "fumadora", "fumante"),
    "no": (*YES_NO["no"], "non-smoker", "nonsmoker", "ns", "no fumador", "no fumadora", "não fumante"),
}
_ID = ("policy", "policy number", "policy no", "id", "póliza", "número de póliza", "no póliza", "num póliza", "apólice")
_SUM = (
    "sum insured",
    "sum",
    "face amount",
    "face value",
    "suma asegurada",
    "suma",
    "capital asegurado",
    "capital segurado",
)
# These do not say that the income is yearly, and many systems keep it by the month.
INCOME_OF_NO_PERIOD = ("annuity", "pension", "renta", "importe de la renta", "monto de la renta", "renda", "pensão")
_INCOME = (
    *("annual income", "yearly income", "annual annuity", "yearly annuity", "annual pension", "yearly pension"),
    *("renta anual", "pensión anual", "importe anual de la renta", "monto anual de la renta"),
    *("renda anual", "pensão anual", "valor anual da renda", *INCOME_OF_NO_PERIOD),
)
_INCOME_FREQUENCY = (
    *("annuity frequency", "frecuencia de la renta", "periodicidad de la renta", "forma de pago de la renta"),
    *("frequência da renda", "periodicidade da renda"),
)
_GUARANTEE = (
    *("guarantee period", "guaranteed years", "years certain", "garantía", "periodo garantizado"),
    *("periodo de garantía", "años garantizados", "prazo garantido", "anos garantidos"),
)
_START = (
    *("issue date", "date of issue", "effective date", "inception date", "commencement date", "start"),
    *("fecha de inicio", "fecha de emisión", "inicio de vigencia", "fecha de inicio de vigencia", "fecha de efecto"),
    *("inicio", "emisión", "data de início", "data de emissão"),
)
_ISSUE_AGE = (
    *("issue age", "age at issue", "entry age", "age at entry"),
    *("edad de emisión", "edad de contratación", "edad de entrada", "edad inicial", "idade de entrada"),
)
_DURATION = ("years in force", "elapsed", "antigüedad", "años transcurridos", "años en vigor", "tiempo transcurrido")
_TERM = ("policy term", "term years", "plazo", "plazo del seguro", "plazo de cobertura", "temporalidad", "prazo")
_PREMIUM_TERM = (
    "premium paying term",
    "payment term",
    "plazo de pago",
    "plazo de pago de primas",
    "prazo de pagamento",
)
_FREQUENCY = ("premium frequency", "payment frequency", "mode", "frecuencia", "frecuencia de pago", "forma de pago")
_TYPE = ("benefit", "benefit type", "policy type", "tipo", "tipo de seguro", "tipo de plan", "cobertura")
_INTEREST = ("interest rate", "interés", "tasa de interés", "tasa técnica", "interés técnico", "taxa de juros")


def _optional(field: Field) -> Field:
    return replace(field, required=False)


def _of_second_life(field: Field) -> Field:
    return replace(field, name=f"{field.name}_2", aliases=[f"{alias} 2" for alias in field.aliases])


# What a policy's plan depends on: in each life, and in the policy itself.
_TRAITS = [
    Field("sex", "choice", SEX_HEADERS, choices=SEXES),
    Field("smoker", "choice", ("smoking", "smoker status", "fumador", "fuma", "fumante"), choices=_SMOKING),
    Field("underwriting_class", "text", ("risk class", "clase de riesgo", "clase de suscripción")),
    Field("table_rating", "whole", ("rating", "tabla de extraprima"), minimum=0, maximum=MAX_TABLE_RATING),
    Field("mortality", "text", ("table", "mortality table", "mortalidad", "tabla", "tabla de mortalidad", "tábua")),
]
_TERMS = [
    Field("product", "text", ("basis", "plan", "product code", "producto", "base", "clave de producto", "produto")),
    Field("type", "choice", _TYPE, choices=_TYPES),
    Field("term", "whole", _TERM, minimum=0, maximum=MAX_YEARS),
    Field("deferral", "whole", ("diferimiento", "diferimento"), minimum=0, maximum=MAX_YEARS),
    Field("premium_term", "whole", _PREMIUM_TERM, minimum=0, maximum=MAX_YEARS),
    Field("frequency", "choice", _FREQUENCY, choices=_FREQUENCIES),
    Field("income_frequency", "choice", _INCOME_FREQUENCY, choices=_INCOME_FREQUENCIES),
    Field("guarantee", "whole", _GUARANTEE, minimum=0, maximum=MAX_YEARS),
    Field("interest", "number", _INTEREST),
]
_AGES = [
    Field("age", "number", (*AGE_HEADERS, *_ISSUE_AGE), minimum=0, maximum=MAX_YEARS),
    Field("birth_date", "date", BIRTH_DATE_HEADERS),
]
_OWN = [
    Field("policy_id", "text", _ID),
    Field("income", "number", _INCOME, minimum=0),
    Field("start_date", "date", _START),
    Field("duration", "number", _DURATION, minimum=0, maximum=2 * MAX_YEARS),
    Field("gross_premium", "number", ("annual premium", "yearly premium", "prima anual", "prima de tarifa"), minimum=0),
    Field("group", "text", ("branch", "segment", "grupo", "ramo", "segmento")),
]

LIFE_SUFFIXES = ("", "_2")
_PLAN = [*_TERMS, *_TRAITS, *map(_of_second_life, _TRAITS)]
PLAN_COLUMNS = [field.name for field in _PLAN]
FIELDS = [
    Field("sum_assured", "number", _SUM, minimum=0, unless="income"),
    *map(_optional, [*_OWN, *_AGES, *map(_of_second_life, _AGES), *_PLAN]),
]
