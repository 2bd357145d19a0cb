"""The public surface of the installed pvtempfit, as plain data."""

import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

PACKAGES = "cli", "components", "data", "models", "service"
LOWER_LIMITS = "minimum", "exclusiveMinimum", "minLength", "minItems"
UPPER_LIMITS = "maximum", "exclusiveMaximum", "maxLength", "maxItems"
_JSON_TYPES = {
    type(None): "null",
    bool: "boolean",
    int: "integer",
    float: "number",
    str: "string",
    list: "array",
    dict: "object",
}


def command(*arguments, **options):
    program = Path(sys.executable).with_name("pvtempfit")
    done = subprocess.run([program, *arguments], capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def flags(name):
    """Whether each flag of a command is a switch or takes a value."""
    found = re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)( [^ \n])?", command(name, "--help"))
    return {flag: "value" if value else "switch" for flag, value in found}


def arguments(function):
    return [
        {"name": p.name, "kind": p.kind.name}
        | ({} if p.default is p.empty else {"default": repr(p.default)})
        for p in inspect.signature(function).parameters.values()
    ]


def routes(server):
    """The project's own routes, without Dash's, and without the names of their variables."""
    return sorted(
        f"{method} {re.sub('<[^>]*>', '*', rule.rule)}"
        for rule in server.url_map.iter_rules()
        if rule.rule.startswith(("/api/", "/download/", "/health"))
        for method in rule.methods - {"HEAD", "OPTIONS"}
    )


def source_nodes(packages=PACKAGES):
    for package in packages:
        for path in Path(import_module(f"pvtempfit.{package}").__file__).parent.rglob("*.py"):
            yield from ast.walk(ast.parse(path.read_bytes()))


def json_types(document, path="", found=None):
    """The types found at each path of a document. A list's items share the path `list[]`."""
    found = {} if found is None else found
    found.setdefault(path, set()).add(_JSON_TYPES[type(document)])
    if isinstance(document, list):
        for item in document:
            json_types(item, f"{path}[]", found)
    elif isinstance(document, dict) and not path.endswith("mends[].settings"):
        for key, value in document.items():
            json_types(value, f"{path}.{key}".lstrip("."), found)
    return found


def _study_class():
    try:
        return import_module("pvtempfit.service.settings.study").Study
    except ModuleNotFoundError:
        return import_module("pvtempfit.service.study").Study  # its place in 42b590f


def study_keys():
    """Each key's types, default, choices and limits. `*` stands for any name, `[]` for an item."""
    schema, keys = _study_class().model_json_schema(), {}

    def resolved(node):
        return schema["$defs"][node["$ref"].rpartition("/")[2]] | node if "$ref" in node else node

    def describe(path, node, required=False):
        key = keys[path] = {"types": [], "required": required}
        for form in map(resolved, resolved(node).get("anyOf", [node])):
            key["types"].append(" ".join(filter(None, (form.get("type"), form.get("format")))))
            key |= {name: form[name] for name in (*LOWER_LIMITS, *UPPER_LIMITS) if name in form}
            if choices := (resolved(form.get("propertyNames", {})) or form).get("enum"):
                key["choices"] = key.get("choices", []) + choices
            for name, inner in form.get("properties", {}).items():
                describe(f"{path}.{name}".lstrip("."), inner, name in form.get("required", ()))
            for position, inner in enumerate(form.get("prefixItems", ())):
                describe(f"{path}[{position}]", inner)
            for word, suffix in (("items", "[]"), ("additionalProperties", ".*")):
                if isinstance(form.get(word), dict):
                    describe(path + suffix, form[word])
        if "default" in node and not isinstance(node["default"], dict):
            key["default"] = node["default"]

    describe("", schema)
    del keys[""]
    return keys
