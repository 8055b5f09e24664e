"""The columns of the studies' files, as they are headed in English, Spanish and Portuguese."""

from lifequote.formats.records.fields import AGE_HEADERS, BIRTH_DATE_HEADERS, SEX_HEADERS, SEXES, Field
from lifequote.forms.base import MAX_YEARS
from lifequote.forms.studies.base import MAX_COUNT


def count_field(name: str, aliases: str = "", required: bool = True, maximum: float = MAX_COUNT) -> Field:
    return Field(name, "number", _words(aliases), required, minimum=0, maximum=maximum)


def _words(listed: str) -> tuple[str, ...]:
    return tuple(filter(None, listed.split(", ")))


AGE = Field("age", "whole", AGE_HEADERS, minimum=0, maximum=MAX_YEARS)
YEAR = Field("year", "whole", _words("calendar year, año, anio"), required=False, minimum=1600, maximum=2300)
SEX = Field("sex", "choice", SEX_HEADERS, choices=SEXES)

DEATHS = count_field(
    "deaths",
    "death, death count, number of deaths, actual deaths, observed deaths, dx, "
    "defunciones, muertes, fallecimientos, fallecidos, decesos, siniestros, número de defunciones, óbitos, mortes",
)
# Not Ex, Lx or population: a life table has those too, and they mean something else there.
_EXPOSURE_HEADERS = (
    "exposure, central exposure, exposed, exposed to risk, person years, life years, etr, ecx, exc, "
    "exposición, exposiciones, expuestos, expuestos al riesgo, años persona, exposição, expostos, expostos ao risco"
)
EXPOSURES = count_field("exposures", _EXPOSURE_HEADERS)
TABLE_COLUMN = count_field("qx", "lx")

TURNOVER_FIELDS = (
    count_field("stayed", "p, stayers, remained, permanencias, permanecen, permanencia, permaneceram", False),
    count_field("left", "r, leavers, turnover, rotación, bajas, bajas por rotación, salidas, desligamentos", False),
    count_field("other_exits", "dr, other, others, otras bajas, otras salidas, otras causas, outras saídas", False),
    count_field("censored", "c, censurados, censuras, censura", False),
    count_field("exposures", _EXPOSURE_HEADERS, False),
    count_field("qx", "q, crude qx, crude rate, turnover rate, tasa de rotación, probabilidad", False, 1),
    count_field("mx", "m, crude mx, central rate, tasa central", False, 2),
    count_field(
        "resignations",
        "resignation, exits resignation, voluntary, quits, renuncias, renuncia, voluntarias, bajas voluntarias",
        False,
    ),
    count_field(
        "dismissals",
        "dismissal, exits dismissal, involuntary, despidos, despido, involuntarias, bajas involuntarias, demissões",
        False,
    ),
    count_field("resignation_shares", "resignation share, share voluntary, voluntary share, crude voluntary", False, 1),
)

# In the order of the engine's `CAUSES`. D, R and the like are left out: each could be several causes.
_CAUSE_WORDS = {
    "death": "dead, died, deceased, muerte, fallecimiento, fallecido, fallecida, defunción, deceso, óbito, morte",
    "resignation": "resigned, quit, voluntary, renuncia, renuncia voluntaria, baja voluntaria, pedido de demissão",
    "dismissal": "dismissed, fired, involuntary, layoff, despido, despedido, despedida, demissão, dispensa",
    "disability": "disabled, invalidity, invalidez, incapacidad",
    "retirement": "retired, jubilación, jubilado, jubilada, retiro, aposentadoria",
    "lapse": "lapsed, surrender, surrendered, withdrawal, withdrawn, cancelled, canceled, cancellation, "
    "cancelación, cancelada, cancelado, caducidad, rescate, cancelamento, resgate",
    "other": "others, transfer, maturity, matured, expiry, expired, otro, otra, otros, "
    "transferencia, vencimiento, outro",
    "unknown": "desconocida, desconocido, no especificada, desconhecida",
    "active": "alive, in force, censored, survived, end of study, activo, activa, vigente, en vigor, vivo, viva, "
    "censura, censurado, ativo",
}
_ENTRY_HEADERS = (
    "entry, date of entry, entered, start, start date, issue date, date of issue, hire date, date of hire, joined, "
    "fecha de ingreso, ingreso, fecha de entrada, entrada, fecha de alta, alta, fecha de inicio, inicio, "
    "fecha de emisión, inicio de vigencia, data de entrada, data de admissão, admissão, data de início"
)
_EXIT_HEADERS = (
    "exit, date of exit, end, end date, termination date, date of termination, leaving date, date of leaving, "
    "fecha de salida, salida, fecha de baja, baja, fecha de fin, fin, fecha de término, data de saída, saída"
)
_CAUSE_HEADERS = (
    "cause of exit, exit cause, reason, exit reason, reason for exit, termination reason, status, decrement, causa, "
    "motivo, causa de salida, motivo de salida, causa de baja, motivo de baja, estatus, motivo de saída"
)
RECORD_FIELDS = (
    Field("birth_date", "date", BIRTH_DATE_HEADERS),
    Field("entry_date", "date", _words(_ENTRY_HEADERS)),
    Field("exit_date", "date", _words(_EXIT_HEADERS), required=False),
    Field(
        "cause",
        "choice",
        _words(_CAUSE_HEADERS),
        required=False,
        choices={cause: _words(words) for cause, words in _CAUSE_WORDS.items()},
    ),
)
