"""Reads faultcast.toml and explains what is wrong with it. No message quotes a value, which might be a secret."""

import dataclasses
import typing
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from pydantic_settings import BaseSettings, SettingsConfigDict

from config.errors import InputError
from config.rules import Rules
from config.settings import Organisation, Settings, Tracked
from config.spelling import suggest
from config.toml_files import parse_toml

_Table = dict[str, Any]

# A project that gives one key of a group takes none of that group from its organisation.
_CREDENTIALS = {"token_env", "token_file", "app_id", "app_installation_id", "app_key_env", "app_key_file"}
_WEBHOOK_SECRET = {"webhook_secret_env", "webhook_secret_file"}


_MAX_BYTES = 10_000_000
_MAX_PROBLEMS = 10
_Location = tuple[int | str, ...]
_PLAIN_WORDS = {
    "missing": "is missing. Add it",
    "tuple_type": "must be a list, in square brackets",
    "model_type": "must be a table",
    "dataclass_type": "must be a table",
    "dict_type": "must be a table",
    "path_type": "must be a path, in quotes",
    "string_type": "must be text, in quotes",
    "string_too_short": "is empty. Fill it in or remove it",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
}


class _Environment(BaseSettings):
    """What a deployment may set from outside. It wins over the file."""

    model_config = SettingsConfigDict(env_prefix="FAULTCAST_", env_ignore_empty=True)

    data_dir: str | None = None
    database_url: str | None = None
    broker_url: str | None = None


def load_settings(path: Path) -> Settings:
    """The file's settings, with the environment's on top."""
    overrides = _Environment().model_dump(exclude_none=True)
    if "data_dir" in overrides:
        overrides["data_dir"] = Path(overrides["data_dir"]).expanduser().absolute()
    return _validate(path, overrides)


def load_rules(path: Path, project: str | None = None) -> Rules:
    """The rules of the named project, else of the only project, else the top-level ones."""
    settings = _validate(path, {})
    if project is not None:
        return settings.project_named(project).rules
    return settings.project[0].rules if len(settings.project) == 1 else settings.rules


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise InputError(f"{path} is over 10 MB, so it is no configuration. Check --config.")
        return parse_toml(content.decode("utf-8-sig"), path)
    except FileNotFoundError:
        raise InputError(f"There is no {path}. Write one with `faultcast init`, or name it with --config.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check --config.") from None
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def _validate(path: Path, overrides: dict[str, Any]) -> Settings:
    document = inherit(read_toml(path)) | overrides
    try:
        return Settings.model_validate(document, context={"folder": path.absolute().parent})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except ValidationError as error:
        found = [problem for problem in error.errors() if not _is_inherited(problem, error.errors())]
        problems = [_explain(problem, overrides) for problem in found[:_MAX_PROBLEMS]]
        separator = "\n  " if len(problems) > 1 else " "
        raise InputError(separator.join([f"{path}:", *problems])) from None


def _is_inherited(problem: ErrorDetails, problems: list[ErrorDetails]) -> bool:
    """Whether the same fault is reported in the wider table that it came from."""
    table, key = problem["loc"][:1], problem["loc"][2:]
    return bool(key) and any(
        other["loc"] == key or (table == ("project",) and other["loc"][:1] + other["loc"][2:] == ("organisation", *key))
        for other in problems
        if other["input"] == problem["input"]
    )


def _explain(problem: ErrorDetails, overrides: dict[str, Any]) -> str:
    location, kind = problem["loc"], problem["type"]
    where = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")
    where = f"FAULTCAST_{where.upper()}" if where in overrides else where or "The file"
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        key, known = str(location[-1]), _keys_at(location[:-1])
        if f"{key}_env" in known:
            return f"{where} is an unknown key: secrets stay out of this file. Use {key}_env or {key}_file."
        return f"{where} is an unknown key. {suggest(key, known)}"
    if kind == "tuple_type" and location[-1] in ("organisation", "project", "release_line"):
        header = ".".join(part for part in location if isinstance(part, str))
        return f"{where} must be a list of tables. Begin each with [[{header}]]."
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return f"{where} {_PLAIN_WORDS.get(kind, message)}."


def _keys_at(location: _Location) -> list[str]:
    shape: Any = Settings
    for part in location:
        if typing.get_origin(shape) is tuple:
            shape = typing.get_args(shape)[0]
        elif typing.get_origin(shape) is dict:
            shape = typing.get_args(shape)[1]
        else:
            shape = _fields(shape)[str(part)]
    return list(_fields(shape))


def _fields(shape: Any) -> dict[str, Any]:
    if issubclass(shape, BaseModel):
        return {field.alias or name: field.annotation for name, field in shape.model_fields.items()}
    return {field.name: field.type for field in dataclasses.fields(shape)}


def inherit(document: _Table) -> _Table:
    """Each project starts from its organisation, and both from the top-level rules."""
    organisations, projects = _tables(document, "organisation"), _tables(document, "project")
    for project in projects:
        if organisation := next((table for table in organisations if _covers(table, project)), None):
            own_groups = (group for group in (_CREDENTIALS, _WEBHOOK_SECRET) if group & project.keys())
            _fill(project, organisation, set(Tracked.model_fields).difference(*own_groups))
    if isinstance(document.get("rules"), dict):
        for table in organisations + projects:
            _fill(table, document, {"rules"})
    return document


def _tables(document: _Table, key: str) -> list[_Table]:
    found = document.get(key)
    return [table for table in found if isinstance(table, dict)] if isinstance(found, list) else []


def _covers(organisation: _Table, project: _Table) -> bool:
    # A project with credentials and no address of its own is on the public site, and they must go nowhere else.
    address = project.get("api_url", None if _CREDENTIALS & project.keys() else organisation.get("api_url"))
    tracker = project.get("tracker", organisation.get("tracker"))
    if _plain(address) == _plain(organisation.get("api_url")):
        with suppress(ValidationError):
            keys = ("tracker", "api_url", "owner", "include", "exclude")
            table = Organisation(**{key: organisation[key] for key in keys if key in organisation})
            return tracker in table.tracker.names and table.admits(str(project.get("repository")))
    return False


def _plain(address: object) -> str:
    return str(address).rstrip("/").lower()


def _fill(table: _Table, wider: _Table, keys: set[str]) -> None:
    """Tables within them are merged key by key."""
    for key in keys & wider.keys():
        own = table.setdefault(key, wider[key])
        if isinstance(own, dict) and isinstance(wider[key], dict):
            table[key] = wider[key] | own
