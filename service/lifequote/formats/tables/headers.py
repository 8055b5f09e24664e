"""What a column's header says, in English, Spanish or Portuguese."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from lifequote.formats.tables.export import DECREMENT_PREFIX
from lifequote.formats.tables.reading import Unit
from lifequote.formats.text import fold

Meaning = Literal["qx", "px", "lx", "mx", "improvement", "other"]


def _any_of(*phrases: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(phrases)})\b")


_SYMBOLS: dict[str, Meaning] = {"q": "qx", "p": "px", "l": "lx", "m": "mx"}
# qx, nqx, 1000qx, q(x), q_x, Q (X, N), qx_male, qxH, and the qy of a second life
_SYMBOL = re.compile(
    r"(?<![^\W\d_])n?([qplmdtesancr])(?:[ _]?[({]? ?x|(?<=[qplde])[_(]?y)"
    r"(?:[hmf]?(?![^\W\d_])|(?-i:(?=[A-Z][a-z])))",
    re.IGNORECASE,
)
_IMPROVEMENT = _any_of(
    r"improvements?",
    r"mejoras?",
    "mejoramiento",
    r"melhorias?",
    r"projection scale",
    r"(scale )?mp 20\d\d",
    r"scale (aa|bb|g2?)",
)
_RATE = r"(prob\w*|rates?|tasas?|taxas?|cocientes?|chance|risk|riesgo|risco)"
_PHRASES: list[tuple[re.Pattern[str], Meaning]] = [
    (_IMPROVEMENT, "improvement"),
    (
        _any_of(
            r"expect\w*",
            "esperanza",
            "esperanca",
            "person years",
            r"expos\w*",
            r"expuestos?",
            "force",
            "fuerza",
            "forca",
            r"(mu|μ)( ?x)?",
            "ci|ic|confidence|confianza|confianca|errors?|erro",
        ),
        "other",
    ),
    (_any_of("central", "centrales"), "mx"),
    (_any_of(rf"{_RATE}.* (surviv|superviv|sobreviv)\w*", rf"survival {_RATE}"), "px"),
    (
        _any_of(rf"{_RATE}.* (death|dying|mort|muerte|morir|morrer|fallec|obito)\w*", rf"(death|mortality) {_RATE}"),
        "qx",
    ),
    (
        _any_of(
            r"surviv(ors?|ing)", r"s(uper|obre)viv\w*ntes", "number of lives", "(number|no) (living|alive)", "vivos"
        ),
        "lx",
    ),
    (
        _any_of(
            "deaths",
            "dying",
            "defunciones",
            "muertes",
            "muertos",
            "fallecidos",
            "obitos",
            "mortes",
            "population",
            "poblacion",
            "populacao",
        ),
        "other",
    ),
    (_any_of("mortality", "mortalidade?", "q"), "qx"),
]
_COUNTERS = re.compile("n|no|id|index|row|fila|t|k|year|ano|anio|duration|duracion|duracao|policy year")
_AGE = re.compile(r"\b(ages?|edad(es)?|idades?|alter|eta)\b|^(x|y|x n|x to x n|x x n)$")
_MERE_RATE = re.compile("(death|mortality) rates?|ta[sx]as? de mortalidade?")
_UNITS: list[tuple[re.Pattern[str], Unit]] = [
    (re.compile(r"(per|por|cada|x|\*)[ _]?10[ ,.]?000(?![,. ]?\d)|(?<![\d,.])10[ ,.]?000[ _*·x×]*n?[qm]"), "per_10000"),
    (
        re.compile(
            r"(per|por|cada|x|\*) ?_?100[ ,.]?000(?!\d)|10\^5"
            r"|(per|por)[ _](hundred thousand|cien mil|cem mil)"
        ),
        "per_100000",
    ),
    (
        re.compile(
            r"‰|%[o0°](?![a-z\d])|[o0°]/[o0]{2}\b|10\^3"
            r"|(per|por|cada|x|\*)[ _]?1[ ,.]?000(?![,. ]?\d)|(?<![\d,.])1[ ,.]?000[ _*·x×]*n?[qm]"
            r"|(?<![a-z])(per|por|al)[ _]?(mil|mille|millar|thousand)(?![a-z])"
        ),
        "per_mille",
    ),
    (
        re.compile(
            r"(?<![\d ]) ?%|^%|(?<![a-z])(per[ _]?cent(age)?|por[ _]?ci?ento|porcenta[jg]em?|pct)(?![a-z])"
            r"|(?<!\d)100[ *]*q"
        ),
        "per_cent",
    ),
]
_SEXES = {
    "male": _any_of("males?", "men", "hombres?", "varones", "masc(ulin[oa])?", "homens", "homem"),
    "female": _any_of("females?", "women", "mujer(es)?", "fem([ei]nin[oa])?", "mulher(es)?"),
    "unisex": _any_of("unisex", "both sexes", "ambos( os)? sexos"),
}
_CAUSES = [
    _any_of("deaths?", "mortality", "muertes?", "fallecimientos?", "mortes?", "mortalidade?"),
    _any_of(r"disab\w+", "invalidez", "incapacidade?"),
    _any_of(
        "withdrawals?", "lapses?", "turnover", "rotacion", "rotatividade", "separacion", "caducidad", "surrenders?"
    ),
    _any_of("retirements?", "retiros?", "jubilacion(es)?", "aposentadorias?"),
    _any_of("resignations?", "renuncias?"),
    _any_of("dismissals?", "despidos?", "demissao"),
]


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Folded, with a space for each run of anything but letters and digits."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text))))


def meaning(header: Sequence[str]) -> Meaning | None:
    """`header` has a part for each header row. The lowest part that says anything decides."""
    if header and _COUNTERS.fullmatch(words(header[-1])):
        return "other"
    for part in [*reversed(header), " ".join(header)]:
        text, part = words(part), unicodedata.normalize("NFKC", part)  # qₓ is qx
        if _IMPROVEMENT.search(text):
            return "improvement"
        if re.fullmatch(r"\(?1 ?[-−–] ?q[_(]?x\)?", part, re.IGNORECASE):
            return "px"
        # Among other words, MX is Mexico.
        if symbol := _SYMBOL.search(part if text == "mx" else part.replace("MX", "")):
            # Lx and Mx are other columns than lx and mx, unless the whole header is in capitals.
            capital = symbol[1] in "LM" and symbol[0][-1] == "x" and symbol[0] != "nMx"
            return "other" if capital else _SYMBOLS.get(symbol[1].lower(), "other")
        if said := next((said for pattern, said in _PHRASES if pattern.search(text)), None):
            return None if said == "other" and stated_unit(part) else said  # "deaths per 1,000" is no count
    return None


def is_capital_symbol(header: Sequence[str]) -> bool:
    """`Lx` or `L(X)`, which some write for survivors and others for years lived."""
    return any((symbol := _SYMBOL.search(part)) and symbol[1] == "L" for part in header)


def is_bare_symbol(header: Sequence[str]) -> bool:
    """`qx` or `1000 q(x)`, with no word on whose rates they are."""
    return (
        bool(header) and re.fullmatch(r"(\d+ )*n? ?[qplm] ?x( n)?( por mil| per mille)?", words(header[-1])) is not None
    )


def is_mere_rate(part: str) -> bool:
    """What demographers call mx, and insurers qx."""
    return _MERE_RATE.fullmatch(words(part)) is not None


def names_central_rates(title: str) -> bool:
    """The Human Mortality Database heads its mx "Death rates (period 1x1)"."""
    pattern = (
        r"\b(central(es)?|centrais|death rates (period|cohort)|age specific (death|mortality)|ta[sx]as especificas)\b"
    )
    return re.search(pattern, words(title)) is not None


def names_chance(part: str) -> bool:
    return re.match(r"(death )?(prob|riesgo|risco|risk|chance)|n? ?q ?x$", words(part)) is not None


def names_deaths(header: Sequence[str]) -> bool:
    return any((symbol := _SYMBOL.search(part)) and symbol[1] == "d" for part in header)


def names_age(header: Sequence[str]) -> bool:
    if not any(_AGE.search(words(part)) for part in header):
        return False
    lowest = next((part for part in reversed(header) if _AGE.search(words(part)) or meaning([part])), "")
    return _AGE.search(words(lowest)) is not None and meaning([lowest]) is None


def names_duration(header: Sequence[str]) -> bool:
    return (
        re.search(r"\b(dur|duration|duracion|duracao|(policy|select) year|ano (de )?poliza)\b", words(" ".join(header)))
        is not None
    )


def names_improvement(text: str) -> bool:
    return _IMPROVEMENT.search(words(text)) is not None


def stated_unit(text: str) -> Unit | None:
    folded = fold(text)
    return next((unit for pattern, unit in _UNITS if pattern.search(folded)), None)


def stated_sex(text: str) -> str | None:
    """The sex that the text names, if it names just one."""
    named = [sex for sex, pattern in _SEXES.items() if pattern.search(words(text))]
    return named[0] if len(named) == 1 else None


def sex_letters(names: Sequence[str]) -> dict[str, str]:
    """The sex that each lone letter in these names stands for: M is male beside F, and mujer beside H."""
    letters = {word for name in names for word in words(name).split()} & {"h", "m", "f"}
    if letters == {"m", "f"}:
        return {"m": "male", "f": "female"}
    return {"h": "male", (letters - {"h"}).pop(): "female"} if len(letters) == 2 else {}


def stated_year(header: Sequence[str]) -> int | None:
    """Of a header such as `2010`, `2034+` or `improvement 2010`."""
    for part in header:
        if found := re.fullmatch(
            r"(?:(?:improvement|year|ano|x|y) )?(1[6-9]\d\d|2[0-2]\d\d)(?: and later)?", words(part), re.ASCII
        ):
            return int(found[1])
    return None


def name_causes(names: Sequence[str]) -> bool:
    """Whether the names are of different causes of leaving, and not of one cause for different lives."""
    if names and all(name.lower().startswith(DECREMENT_PREFIX) for name in names):
        return True
    causes = [next((pattern for pattern in _CAUSES if pattern.search(words(name))), None) for name in names]
    return len(names) > 1 and None not in causes and len(set(causes)) == len(names)
