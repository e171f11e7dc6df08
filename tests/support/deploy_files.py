"""Reads the commands out of the files in deploy/, since no container engine or systemd runs in the tests."""

import configparser
import json
import re
import shlex
import sys
from pathlib import Path

import yaml

from tests.support.shared import ROOT

DEPLOY = ROOT / "deploy"
UNIT = DEPLOY / "systemd/faultcast@.service"
PROGRAM = str(Path(sys.executable).with_name("faultcast"))


def instruction(name):
    """Its last use in the Dockerfile."""
    return re.findall(rf"^{name} (.*)", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)[-1]


def compose():
    return yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]


def compose_commands():
    assert json.loads(instruction("ENTRYPOINT")) == ["tini", "--", "faultcast"]
    return [compose()[name].get("command") or json.loads(instruction("CMD")) for name in ("web", "worker", "beat")]


def service_section():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(UNIT)
    return unit["Service"]


def systemd_commands():
    line = service_section()["ExecStart"].removeprefix("/opt/faultcast/bin/faultcast").replace("/etc/faultcast/", "")
    return [shlex.split(line.replace("%i", name)) for name in ("serve", "worker", "beat")]


def compose_environment(**urls):
    """The variables that the Compose file sets, each with the URL given for its scheme."""
    return {name: urls[value.partition(":")[0]] for name, value in compose()["web"]["environment"].items()}


def health_check(port):
    _, _, *arguments = compose()["web"]["healthcheck"]["test"]
    return [sys.executable, *(argument.replace("8000", str(port)) for argument in arguments)]
