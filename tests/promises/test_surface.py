"""A program written against a release keeps working."""

import pytest

from tests.promises import surface
from tests.promises.compatibility import breaking_changes


def test_nothing_recorded_is_broken_and_nothing_new_is_unrecorded():
    document, names = surface.current_document(), surface.current_names()
    assert surface.breaks(document, names) == []
    up_to_date = (document, names) == (surface.recorded_document(), surface.recorded_names())
    assert up_to_date, "Run `make openapi`."


def field(schemas, model, name):
    return schemas[model]["properties"][name]


@pytest.mark.parametrize(
    ("change", "found"),
    [
        (lambda paths, schemas: paths.pop("/v1/annuities"), "POST /v1/annuities is gone"),
        (lambda paths, schemas: paths["/v1/reserves"]["post"].pop("parameters"), "query:format is gone"),
        (lambda paths, schemas: paths["/health"]["get"].update(security=[{"key": ["admin"]}]), "needs another scope"),
        (lambda paths, schemas: schemas["BenefitForm"]["properties"].pop("deferral"), "benefit/deferral is gone"),
        (lambda paths, schemas: schemas["BenefitForm"]["required"].append("term"), "benefit/term is now required"),
        (lambda paths, schemas: field(schemas, "BenefitForm", "type")["enum"].pop(), "benefit/type has lost a choice"),
        (lambda paths, schemas: field(schemas, "BenefitForm", "deferral").update(maximum=9), "tighter maximum"),
        (lambda paths, schemas: field(schemas, "BenefitForm", "timing").update(default="immediate"), "another default"),
        (lambda paths, schemas: schemas["Premiums"]["properties"].pop("loss_sd"), "200/loss_sd is gone"),
        (lambda paths, schemas: schemas["Premiums"]["required"].remove("loss_sd"), "loss_sd is no longer certain"),
        (lambda paths, schemas: field(schemas, "ReserveRow", "time").update(type="string"), "time has another type"),
        (lambda paths, schemas: schemas["BenefitForm"]["properties"].update(bonus={"type": "number"}), None),
        (lambda paths, schemas: field(schemas, "BenefitForm", "deferral").update(maximum=999), None),
        (lambda paths, schemas: schemas["Premiums"]["properties"].update(extra={"type": "number"}), None),
    ],
)
def test_the_check_tells_breaks_from_additions(change, found):
    old, new = surface.recorded_document(), surface.recorded_document()
    old["paths"] = {path: old["paths"][path] for path in ("/health", "/v1/premiums", "/v1/reserves", "/v1/annuities")}
    change(new["paths"], new["components"]["schemas"])
    changes = breaking_changes(old, new)
    assert any(found in each for each in changes) if found else changes == []
