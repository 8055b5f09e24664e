"""The examples of the OpenAPI document, as requests."""

from dataclasses import dataclass

from tests.promises.surface import current_document

DOCUMENT = current_document()
OPERATIONS = [(method, path, each) for path, item in DOCUMENT["paths"].items() for method, each in item.items()]


@dataclass(frozen=True)
class Example:
    method: str
    path: str
    title: str
    parameters: dict  # by place, then by name
    media_type: str | None
    body: object

    def __str__(self):
        return f"{self.method} {self.path} {self.title}".strip()

    def send(self, client, quote_id=None, **changes):
        body = {"json" if self.media_type == "application/json" else "content": self.body}
        url = self.path.format(**self.parameters["path"] | {"id": quote_id})
        return client.request(self.method, url, **{"params": self.parameters["query"]} | body | changes)


def _shown(described):
    """Example values by title."""
    examples = described.get("examples") or described.get("schema", {}).get("examples")
    if isinstance(examples, dict):
        return {title: each["value"] for title, each in examples.items()}
    if "example" in described:
        return {"": described["example"]}
    return {"": examples[0]} if examples else {}


def examples_of(method, path, operation):
    """A route with no body has one: its parameters' examples."""
    parameters = {"path": {}, "query": {}, "header": {}}
    for parameter in operation.get("parameters", []):
        if shown := _shown(parameter):
            parameters[parameter["in"]][parameter["name"]] = next(iter(shown.values()))
    if "requestBody" not in operation:
        return [Example(method, path, "", parameters, None, None)]
    return [
        Example(method, path, title, parameters, media_type, body)
        for media_type, content in operation["requestBody"]["content"].items()
        for title, body in _shown(content).items()
    ]


EXAMPLES = [example for operation in OPERATIONS for example in examples_of(*operation)]
QUOTE = next(example for example in EXAMPLES if (example.method, example.path) == ("post", "/v1/quotes"))
