"""Options of the commands that work on configured projects."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from config.errors import InputError
from faultcast.cli.options import option

if TYPE_CHECKING:
    from config.settings import Project, Settings


class PlainFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


PlainFormatOption = Annotated[PlainFormat, typer.Option("--format", help="How to write the result.")]
ProjectOption = Annotated[list[str] | None, option("--project", "Only this project. May be repeated.", "NAME")]


def chosen_projects(settings: "Settings", config: Path, names: list[str] | None) -> "list[Project]":
    if not settings.project:
        raise InputError(f"{config} has no project. Add a [[project]] table, as `faultcast init` writes it.")
    return [settings.project_named(name) for name in dict.fromkeys(names)] if names else list(settings.project)
