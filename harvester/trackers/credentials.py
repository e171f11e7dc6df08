"""Finds a project's secrets and its certificate authority."""

import re
from pathlib import Path

from config.secrets import read_secret
from config.settings import Tracked
from harvester.trackers.errors import TrackerError, Unauthorized


def source_of(variable: str | None, file: Path | None) -> str:
    return f"the file {file}" if file else f"the environment variable {variable}"


def read_token(project: Tracked) -> str:
    """Return the token, which is empty where the project names none and is read anonymously."""
    if not (project.token_env or project.token_file):
        return ""
    source = source_of(project.token_env, project.token_file)
    secret = read_secret(project.token_env, project.token_file)
    if secret is None:
        raise Unauthorized(f"There is no token for {project.path}: {source} is empty or not set. Put one there.")
    # The HTTP library would quote a malformed header in its error.
    if not re.fullmatch(r"[!-~]+", secret.get_secret_value()):
        raise Unauthorized(f"The token in {source} holds a space, a line break or a stray character. Copy it again.")
    return secret.get_secret_value()


def trusted_certificates(project: Tracked) -> str | bool:
    """Return what `requests` takes as `verify`."""
    if project.ca_file is None:
        return True
    if not project.ca_file.exists():
        raise TrackerError(f"The ca_file {project.ca_file} does not exist. Give the path of a PEM file.")
    return str(project.ca_file)
