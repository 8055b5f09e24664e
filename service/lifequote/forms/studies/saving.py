"""Saving a study's rates as a table."""

from typing import Self

from pydantic import model_validator

from lifequote.forms.base import WholeAge, missing
from lifequote.forms.results import Notice
from lifequote.forms.studies.exposures import ExposureRequest
from lifequote.forms.studies.graduations import GraduationRequest
from lifequote.forms.studies.law_fits import LawFitRequest
from lifequote.forms.studies.turnover import TurnoverRequest
from lifequote.forms.table_details import TableDetailsForm
from lifequote.forms.tables import StoredTable

KINDS = ("law_fit", "graduation", "exposures", "turnover")


class SaveRequest(TableDetailsForm):
    """One study's request, which is run again, with what to say of the table."""

    law_fit: LawFitRequest | None = None
    """Saves the law's rates at the ages fitted."""
    graduation: GraduationRequest | None = None
    """Saves the graduated rates."""
    exposures: ExposureRequest | None = None
    """Saves the crude rates of death. The records themselves are not kept."""
    turnover: TurnoverRequest | None = None
    """Saves a table of decrements: `resignation` and `dismissal`, or `turnover` if there is no split."""
    extend_to_age: WholeAge | None = None
    """With `law_fit`: carry the law's rates on to this age."""

    @model_validator(mode="after")
    def _one_study(self) -> Self:
        given = [kind for kind in KINDS if getattr(self, kind) is not None]
        if not given:
            raise missing("graduation", f"Give the request of one study, as one of {', '.join(KINDS)}.")
        for other in given[1:]:
            self.refuse(other, f"the table comes from {given[0]}")
        return self

    @property
    def kind(self) -> str:
        return next(kind for kind in KINDS if getattr(self, kind) is not None)


class SavedTable(StoredTable):
    warnings: list[Notice]
    """The study's warnings."""
