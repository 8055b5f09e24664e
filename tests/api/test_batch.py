from lifequote.api.batch import items
from lifequote.api.routing import calculation_routes
from tests.probes import new_key

PREMIUM = {
    "lives": [{"age": 45, "mortality": "emssa-09-male"}],
    "interest": 0.035,
    "benefit": {"type": "term", "sum_assured": 1000000, "term": 20},
}
GOOD = {"path": "/v1/premiums", "body": PREMIUM}


def outcomes(result):
    return [(each["status"], each["body"].get("errors", [{}])[0].get("code")) for each in result["responses"]]


def test_items_get_the_answers_of_their_own_routes_in_order(client, post):
    too_young = PREMIUM | {"lives": [{"age": 5, "mortality": "cnsf-2000-i"}]}
    requests = [
        GOOD,
        {"path": "/v1/premiums", "body": too_young},
        {"path": "/v1/reserves", "body": PREMIUM},
        {"path": "/v1/premiums", "body": PREMIUM | {"intrest": 0.03}},
        {"path": "/v1/annuities", "body": {"lives": PREMIUM["lives"], "interest": 0.03, "annuity": {}}},
    ]
    alone = [client.post(each["path"], json=each["body"]) for each in requests]
    assert [response.status_code for response in alone] == [200, 422, 200, 422, 200]
    expected = [{"status": response.status_code, "body": response.json()} for response in alone]
    assert post("/v1/batch", {"requests": requests}) == {"responses": expected}


def test_a_malformed_item_fails_alone(post):
    requests = [7, {"path": "/v1/premiums"}, GOOD | {"method": "GET"}, {"path": "/v1/premiums", "body": []}, GOOD]
    assert outcomes(post("/v1/batch", {"requests": requests})) == [
        (422, "invalid_value"),
        (422, "missing_field"),
        (422, "unknown_field"),
        (422, "invalid_value"),
        (200, None),
    ]


def test_only_calculations_are_taken(post):
    paths = ["/v1/batch", "/v1/quotes", "/v1/tables", "/v1/reserves?format=csv", ""]
    result = post("/v1/batch", {"requests": [{"path": path, "body": {}} for path in paths]})
    assert outcomes(result) == [(404, "not_found")] * len(paths)
    assert "/v1/premiums" in result["responses"][0]["body"]["detail"]


def test_too_many_items_or_none_are_refused(refusal):
    assert refusal("/v1/batch", {"requests": [GOOD] * 1001})["code"] == "wrong_length"
    assert refusal("/v1/batch", {"requests": []})["code"] == "wrong_length"


def test_a_full_batch_is_answered(post):
    assert outcomes(post("/v1/batch", {"requests": [GOOD] * 1000})) == [(200, None)] * 1000


def test_no_item_starts_past_the_size_of_results(post, monkeypatch):
    monkeypatch.setattr(items, "MAX_ANSWER_BYTES", 100)
    assert outcomes(post("/v1/batch", {"requests": [GOOD] * 2})) == [(200, None), (422, "batch_limit_reached")]


def test_no_item_starts_past_the_time(post, monkeypatch):
    monkeypatch.setattr(items, "MAX_SECONDS", 0)
    assert outcomes(post("/v1/batch", {"requests": [GOOD]})) == [(422, "batch_limit_reached")]


def test_each_item_needs_the_scope_of_its_route(fresh_client, monkeypatch):
    monkeypatch.setattr(calculation_routes(fresh_client.app.routes)["/v1/reserves"], "access", "admin")
    batch = {"requests": [{"path": "/v1/reserves", "body": PREMIUM}, GOOD]}
    result = fresh_client.post("/v1/batch", json=batch, headers=new_key(fresh_client, "calculate")).json()
    assert outcomes(result) == [(403, "scope_required"), (200, None)]
