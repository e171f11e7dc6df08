"""The kinds of value in faultcast.toml, each with its check. No message quotes a value, which might be a secret."""

import re
from datetime import date
from ipaddress import ip_network
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from config.paths import refuse_link_loop
from config.trackers import TrackerKind

_TOKEN_SHAPE = re.compile(
    "|".join([r"[0-9a-f]{20,}$", *(p for kind in TrackerKind for p in kind.traits.secret_prefixes)])
)
_SCP_LIKE = re.compile(r"[^/\\]{2,}:")


def _from_folder(path: Path, info: ValidationInfo) -> Path:
    """A relative path starts at the folder of the configuration file."""
    if "\0" in str(path):
        raise ValueError("holds a NUL character. Remove it")
    try:
        return refuse_link_loop(Path((info.context or {}).get("folder", ""), path.expanduser()))
    except RuntimeError:
        raise ValueError("starts with the home folder of an unknown user. Give the whole path") from None


def _name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.+-]{0,99}", name):
        raise ValueError("must be at most 100 letters, digits, dots, dashes and underscores, such as widget-2.x")
    return name


def _label(label: str) -> str:
    # GitHub takes no more characters, and GitLab reads a comma as the start of another label.
    if not re.fullmatch(r"[^\s,][^,]{0,49}(?<!\s)", label) or not label.isprintable():
        raise ValueError("must be at most 50 characters with no comma, such as backport 2.x")
    return label


def _variable(name: str) -> str:
    if _TOKEN_SHAPE.match(name) or not re.fullmatch(r"[A-Za-z_]\w{0,99}", name, re.ASCII):
        raise ValueError("must be the name of an environment variable, such as GITHUB_TOKEN, and not the secret itself")
    return name


def is_repository(path: str) -> bool:
    return bool(re.fullmatch(r"[\w.+-]+(/[\w.+-]+)+", path, re.ASCII)) and not {".", ".."} & set(path.split("/"))


def _owner(path: str) -> str:
    if not is_repository(f"{path}/name"):
        raise ValueError("must be the path of the organisation or group on the tracker, such as acme")
    return path


def _repository(path: str) -> str:
    if not is_repository(path):
        raise ValueError("must be the path of the repository on the tracker, such as acme/widget")
    return path


def _web_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:  # its message would quote the URL
        is_usable = False
    if not is_usable:
        raise ValueError("must be a URL that starts with https://")
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise ValueError("must hold no user, password or query. Name the token with token_env or token_file")
    return url.rstrip("/")


def _git_source(source: str, info: ValidationInfo) -> str:
    if source.lower().startswith(("http:", "https:")):
        return _web_url(source)
    if re.match(r"[\w+]+://[^/@]*:[^/]*@", source):
        raise ValueError("must hold no password. Name the token with token_env or token_file")
    return source if _SCP_LIKE.match(source) else str(_from_folder(Path(source), info))


def _database_url(url: str, info: ValidationInfo) -> str:
    scheme, _, rest = url.partition("://")
    if scheme in ("postgres", "postgresql", "postgresql+psycopg"):
        return f"postgresql://{rest}"
    if scheme == "sqlite" and rest.startswith("/") and rest not in ("/", "/:memory:"):
        return f"sqlite:///{_from_folder(Path(rest[1:]), info)}"
    raise ValueError("must look like postgresql://user@host/name or sqlite:///file.db")


def _broker_url(url: str) -> str:
    if not url.startswith(("redis://", "rediss://")):
        raise ValueError("must look like redis://host:6379/0 or rediss://host:6379/0")
    return url


def _network(address: str) -> str:
    try:
        return str(ip_network(address, strict=False))
    except ValueError:
        raise ValueError("must be an IP address or a network, such as 127.0.0.1 or 10.0.0.0/8") from None


FilePath = Annotated[Path, AfterValidator(_from_folder)]
Name = Annotated[str, AfterValidator(_name)]
Label = Annotated[str, AfterValidator(_label)]
Variable = Annotated[str, AfterValidator(_variable)]
Text = Annotated[str, Field(min_length=1)]
RefOrDate = Annotated[Text, BeforeValidator(lambda value: str(value) if isinstance(value, date) else value)]
RepositoryPath = Annotated[str, AfterValidator(_repository)]
OwnerPath = Annotated[str, AfterValidator(_owner)]
WebUrl = Annotated[str, AfterValidator(_web_url)]
GitSource = Annotated[Text, AfterValidator(_git_source)]
DatabaseUrl = Annotated[str, AfterValidator(_database_url)]
BrokerUrl = Annotated[str, AfterValidator(_broker_url)]
Network = Annotated[str, AfterValidator(_network)]
