"""Uses the faultcast in the working folder, and prints what it shows to scripts. It imports none of the tests' code.

usage: python probe.py < PLAN.json
"""

import contextlib
import csv
import io
import json
import re
import sys
from pathlib import Path

TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", list: "list", dict: "object"}


def shape(value, path):
    """Yield the type at each path of a JSON value."""
    yield path, TYPES.get(type(value), "null")
    if isinstance(value, dict):
        for key, item in value.items():
            yield from shape(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from shape(item, f"{path}[]")


def flags(command, name):
    import typer

    for word, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{name} {word}")
    yield f"command {name}", "exists"
    for option in (option for option in command.params if option.param_type_name == "option"):
        for flag in (*option.opts, *option.secondary_opts):
            yield f"flag {name} {flag}", "switch" if option.is_flag else "repeatable" if option.multiple else "value"
        usage, _ = option.get_help_record(typer.Context(command)) or ("", "")
        for choices in re.findall(r"[\[<]([\w|-]+\|[\w-]+)[\]>]", usage):
            yield from ((f"flag {name} {option.opts[0]} {choice}", "exists") for choice in choices.split("|"))


def setting_keys(schema, definitions, path):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for key, inner in schema.get("properties", {}).items():
        yield f"setting {path}{key}", "exists"
        yield from setting_keys(inner, definitions, f"{path}{key}.")
    yield from ((f"setting {path[:-1]} = {choice}", "exists") for choice in schema.get("enum", ()))
    for inner in (*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")):
        if isinstance(inner, dict):
            yield from setting_keys(inner, definitions, path)


def command_output(name, arguments):
    from faultcast.cli.app import main

    sys.argv, printed, code = ["faultcast", *arguments], io.StringIO(), 0
    try:
        with contextlib.redirect_stdout(printed):
            main()
    except SystemExit as stop:
        code = stop.code or 0
    if not printed.getvalue():  # an example for a later release
        return
    yield f"exit {name}", str(code)
    if "csv" in arguments:
        header = next(csv.reader(io.StringIO(printed.getvalue())))
        yield from ((f"csv {name} {column}", f"column {place}") for place, column in enumerate(header, 1))
    else:
        yield from shape(json.loads(printed.getvalue()), f"json {name} ")


def routes(router):
    for route in router.routes:
        if included := getattr(route, "original_router", None):
            yield from routes(included)
        for method in getattr(route, "methods", None) or ():
            yield f"route {method} {route.path}", "exists"


def web(plan):
    from fastapi.testclient import TestClient
    from prometheus_client.parser import text_string_to_metric_families

    from config.loading import load_settings
    from faultcast.web.app import create_app
    from workers.store.database import open_database

    settings = load_settings(Path(plan["config"]))
    app = create_app(settings, open_database(settings), on_loopback=True)
    yield from routes(app)
    with TestClient(app, base_url="http://127.0.0.1") as client:
        path, headers, body = plan["webhook"]
        yield f"status POST {path}", str(client.post(path, headers=headers, content=body).status_code)
        client.get("/api/projects", headers={"Authorization": "Bearer mistaken"})  # so that its counter has a sample
        client.headers["Authorization"] = f"Bearer {plan['token']}"
        for path in plan["paths"]:
            answer = client.get(path)
            if answer.is_success:
                yield f"status GET {path}", str(answer.status_code)
                if "json" in answer.headers["content-type"]:
                    yield from shape(answer.json(), f"json {path} ")
        for family in text_string_to_metric_families(client.get("/metrics").text):
            yield f"metric {family.name}", family.type
            for sample in family.samples:
                yield f"metric {family.name} labels", " ".join(sorted(sample.labels)) or "none"


def observe(plan):
    import typer

    from config.settings import Settings
    from faultcast.cli.app import app

    yield from flags(typer.main.get_command(app), "faultcast")
    schema = Settings.model_json_schema()
    yield from setting_keys(schema, schema["$defs"], "")
    for name, arguments in plan["commands"].items():
        yield from command_output(name, arguments)
    yield from web(plan)


if __name__ == "__main__":
    sys.path[0] = str(Path.cwd())
    print(json.dumps(sorted(set(observe(json.load(sys.stdin))))))
