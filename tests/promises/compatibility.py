"""Finds the changes between two OpenAPI documents that could break a program written against the first."""

LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


def breaking_changes(old, new):
    comparison = _Comparison(old, new)
    found = []
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            after = new["paths"].get(path, {}).get(method)
            faults = ["is gone"] if after is None else comparison.operation(before, after)
            found += [f"{method.upper()} {path} {fault}" for fault in faults]
    return found


class _Comparison:
    """A request must still accept all that it did. A response must still have all that it had, in the same types."""

    def __init__(self, old, new):
        self.old, self.new = old, new

    def operation(self, before, after):
        if after.get("security") and after["security"] != before.get("security"):
            yield "needs another scope"
        yield from self.schema(_as_object(before), _as_object(after), "parameters", request=True)
        bodies = [each.get("requestBody", {}).get("content", {}) for each in (before, after)]
        yield from self.content(*bodies, "request", request=True)
        for status, response in before["responses"].items():
            if status not in after["responses"]:
                yield f"no longer answers {status}"
            else:
                contents = response.get("content", {}), after["responses"][status].get("content", {})
                yield from self.content(*contents, status, request=False)

    def content(self, before, after, where, request):
        for kind, described in before.items():
            if kind in after:
                yield from self.schema(described.get("schema", {}), after[kind].get("schema", {}), where, request)
            else:
                yield f"{where} is no longer {kind}"

    def schema(self, before, after, where, request):
        if request and before.get("default") != after.get("default") and not isinstance(before.get("default"), dict):
            yield f"{where} has another default"
        olds, news = list(_members(before, self.old)), list(_members(after, self.new))
        for one in olds if request else news:
            pairs = [(one, new) for new in news] if request else [(old, one) for old in olds]
            yield from min((list(self.member(*pair, where, request)) for pair in pairs), key=len)

    def member(self, before, after, where, request):
        narrow, wide = (before, after) if request else (after, before)
        types = narrow.get("type"), wide.get("type")
        if types[1] is not None and types[0] != types[1] and types != ("integer", "number"):
            yield f"{where} has another type"
        if request:
            yield from _tightened(before, after, where)
        required = set(wide.get("required", [])) - set(narrow.get("required", []))
        yield from (
            f"{where}/{name} is {'now required' if request else 'no longer certain'}" for name in sorted(required)
        )
        for name, field in before.get("properties", {}).items():
            if name in after.get("properties", {}):
                yield from self.schema(field, after["properties"][name], f"{where}/{name}", request)
            else:
                yield f"{where}/{name} is gone"
        for key in ("items", "additionalProperties"):
            if isinstance(before.get(key), dict) and isinstance(after.get(key), dict):
                yield from self.schema(before[key], after[key], f"{where}/*", request)


def _tightened(before, after, where):
    def choices(schema):
        return [schema["const"]] if "const" in schema else schema.get("enum")

    if choices(after) and not (choices(before) and all(choice in choices(after) for choice in choices(before))):
        yield f"{where} has lost a choice"
    if "pattern" in after and after["pattern"] != before.get("pattern"):
        yield f"{where} has another pattern"
    for bound in LOWER_BOUNDS + UPPER_BOUNDS:
        sign = 1 if bound in LOWER_BOUNDS else -1
        if bound in after and (bound not in before or sign * after[bound] > sign * before[bound]):
            yield f"{where} has a tighter {bound}"


def _members(schema, document):
    """The alternatives of a union, with references followed."""
    if "$ref" in schema:
        yield from _members(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], document)
    elif union := schema.get("anyOf") or schema.get("oneOf"):
        for member in union:
            yield from _members(member, document)
    else:
        yield schema


def _as_object(operation):
    parameters = {f"{each['in']}:{each['name']}": each for each in operation.get("parameters", [])}
    return {
        "properties": {name: each["schema"] for name, each in parameters.items()},
        "required": [name for name, each in parameters.items() if each.get("required")],
    }
