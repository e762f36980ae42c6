"""Holds the JSON Schemas, the shipped files and the program's own readers together."""
import json
import re

import jsonschema
import pytest

from simulator import RACK, ROOT, crevisim, write_json

SCHEMAS = {path.name: json.loads(path.read_text()) for path in (ROOT / "schemas").glob("*.json")}
FILES = sorted(
    path
    for folder in ("profiles", "scenarios", "docker", "tests/formats")
    for path in (ROOT / folder).rglob("*.json")
    if path.parent.name != "state"
)


def validate(content, name):
    resolver = jsonschema.RefResolver(name, SCHEMAS[name], store=SCHEMAS)
    jsonschema.Draft7Validator.check_schema(SCHEMAS[name])
    jsonschema.Draft7Validator(SCHEMAS[name], resolver=resolver).validate(content)


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_shipped_file_fits_the_schema_that_it_names_and_passes_check(path):
    content = json.loads(path.read_text())
    schema = (path.parent / content["$schema"]).resolve()
    assert schema.parent == ROOT / "schemas" and content["version"] == 1
    validate(content, schema.name)
    assert crevisim("check", path).returncode == 0


@pytest.mark.parametrize(
    "name, content",
    [
        ("rack", {"adapter": "GN-9289", "moduels": []}),
        ("rack", {"adapter": "GN-9289", "station": 0}),
        ("rack", {}),
        ("plant", {"devices": [{"adapter": "GN-9289", "step": "slot"}]}),
        ("profile", {"module_types": [{"model": "GT-1111", "series": "G", "kind": "magic"}]}),
        ("scenario", {"rack": RACK, "steps": [{"fault": {"kind": "melt"}}]}),
    ],
)
def test_schema_and_reader_refuse_the_same_mistakes(tmp_path, name, content):
    with pytest.raises(jsonschema.ValidationError):
        validate(content, f"{name}.schema.json")
    assert crevisim("check", write_json(tmp_path / "f.json", content)).returncode == 2


UNKNOWN = {"?" * 30: 1}
IOLINK_MASTER = {"adapter": "GD-ILM16C-MLP"}


@pytest.mark.parametrize(
    "name, pointer, content",
    [
        ("rack", "properties/quirks", [{**each, "quirks": UNKNOWN} for each in (RACK, IOLINK_MASTER)]),
        ("rack", "properties/bootp", {**RACK, "bootp": UNKNOWN}),
        ("rack", "properties/listen", {**RACK, "listen": UNKNOWN}),
        ("rack", "definitions/sources/anyOf/1", {**RACK, "logic": UNKNOWN}),
        ("rack", "definitions/link", {**RACK, "links": [UNKNOWN]}),
        ("rack", "definitions/tag/anyOf/1", {**RACK, "modules": [{"model": "GT-3114", "tags": {"in0": UNKNOWN}}]}),
        *(
            ("rack", f"definitions/{kind}", {**RACK, "parts": [{"name": "a", "kind": kind, **UNKNOWN}]})
            for kind in ("cylinder", "tank", "conveyor", "motor", "valve", "axis", "heater")
        ),
        ("plant", "", {"devices": [RACK], **UNKNOWN}),
        ("plant", "properties/devices/items", [{"devices": [{**each, **UNKNOWN}]} for each in (RACK, IOLINK_MASTER)]),
        ("profile", "definitions/adapter", {"adapters": [{"model": "X", **UNKNOWN}]}),
        ("profile", "definitions/module_type", {"module_types": [{"model": "X", **UNKNOWN}]}),
        ("profile", "definitions/iolink_device", {"iolink_devices": [{"model": "X", **UNKNOWN}]}),
        ("rack", "definitions/port/anyOf/1", {**IOLINK_MASTER, "ports": {"0": UNKNOWN}}),
        ("rack", "properties/modules/items/anyOf/1", {**RACK, "modules": [UNKNOWN]}),
        ("scenario", "", {"steps": [], **UNKNOWN}),
        ("scenario", "definitions/step", {"rack": RACK, "steps": [UNKNOWN]}),
        ("scenario", "definitions/match", {"rack": RACK, "steps": [{"fault": {"kind": "drop", "match": UNKNOWN}}]}),
        ("scenario", "definitions/traffic", {"rack": RACK, "steps": [{"expect": {"traffic": UNKNOWN}}]}),
    ],
)
def test_the_schema_offers_the_keys_that_the_reader_takes(tmp_path, name, pointer, content):
    schema = SCHEMAS[f"{name}.schema.json"]
    for step in filter(None, pointer.split("/")):
        schema = schema[int(step) if step.isdigit() else step]
    offered = set()
    for each in content if isinstance(content, list) else [content]:
        keys = crevisim("check", write_json(tmp_path / "f.json", each)).stderr.partition("; use ")[2]
        offered.update(re.split(", | or ", keys.strip()))
    assert offered == set(schema["properties"]) - {"comment"}


@pytest.mark.parametrize("kind", ["adapter", "module"])
def test_the_schema_offers_every_built_in_model(kind):
    listed = [each["model"] for each in json.loads(crevisim("list", f"{kind}s", "--format", "json").stdout)]
    assert SCHEMAS["rack.schema.json"]["definitions"][kind]["anyOf"][0]["enum"] == listed


def test_the_schema_and_the_api_offer_every_kind_of_fault(tmp_path):
    file = write_json(tmp_path / "f.json", {"rack": RACK, "steps": [{"fault": {"kind": "?" * 30}}]})
    kinds = set(re.split(", | or ", crevisim("check", file).stderr.partition("; use ")[2].strip()))
    api = json.loads((ROOT / "web/openapi.json").read_text())["components"]["schemas"]["FaultSpec"]
    for fault in (SCHEMAS["scenario.schema.json"]["definitions"]["fault"], api):
        assert set(fault["properties"]["kind"]["enum"]) == kinds
