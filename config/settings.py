"""The shape of faultcast.toml."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from config.rules import Rules
from config.target import Target


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Project(Section):
    name: str
    tracker: Literal["github", "gitlab"]
    repository: str
    api_url: str | None = None
    git_url: str | None = None
    branch: str | None = None
    ca_file: Path | None = None
    token_env: str | None = None
    token_file: Path | None = None
    app_id: int | None = None
    app_installation_id: int | None = None
    app_key_env: str | None = None
    app_key_file: Path | None = None
    webhook_secret_env: str | None = None
    webhook_secret_file: Path | None = None
    publish: bool = False
    public: bool = False
    rules: Rules = Rules()
    target: Target = Target()


class Settings(Section):
    data_dir: Path = Path("data")
    database_url: str | None = None
    broker_url: str | None = None
    dashboard_token_env: str | None = None
    dashboard_token_file: Path | None = None
    project: tuple[Project, ...] = ()
