import pickle
import re
import typing
from pathlib import Path

import pytest

from config.errors import InputError
from config.loading import load_rules, load_settings
from config.rules import Convention, Rules
from config.settings import Milestones, Organisation, Project, Range, ReleaseLine, Service, Settings
from config.target import Target
from tests.support.shared import ROOT

PROJECT = '[[project]]\nname = "widget"\ntracker = "github"\nrepository = "acme/widget"\n'
SECRET = "ghp_0123456789abcdefSECRET"


@pytest.fixture
def write(tmp_path):
    def write(text):
        path = tmp_path / "faultcast.toml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def refusal(write):
    def refusal(text):
        with pytest.raises(InputError) as caught:
            load_settings(write(text))
        return str(caught.value)

    return refusal


def test_the_example_loads_and_can_be_sent_to_a_worker():
    settings = load_settings(ROOT / "config" / "example.toml")
    widget, gadget = settings.project
    assert widget.release_line[0].exclude == ("main",)
    assert widget.milestones.ranges["2.0"].since == "v1.9.0"
    assert (widget.publish, gadget.repository) == (False, "acme/devices/gadget")
    assert pickle.loads(pickle.dumps(settings)) == settings


@pytest.mark.parametrize(
    "shape", [Settings, Service, Organisation, Project, Rules, Target, ReleaseLine, Range, Milestones]
)
def test_every_key_is_documented(shape):
    manual = (ROOT / "docs" / "configuration.md").read_text()
    fields = getattr(shape, "model_fields", None)
    keys = [field.alias or name for name, field in fields.items()] if fields else typing.get_type_hints(shape)
    assert [key for key in keys if not re.search(rf"[`.\[]{key}[`.\]]", manual)] == []


def test_every_example_in_the_manual_loads(write):
    pages = ("configuration", "counting", "organisations")
    manual = "".join((ROOT / "docs" / f"{page}.md").read_text() for page in pages)
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert examples
    for example in examples:
        assert load_settings(write(example if "[[project]]" in example else PROJECT + example)).project


@pytest.mark.parametrize(
    ("text", "where", "nearest"),
    [
        ('datadir = "x"', "datadir", "data_dir"),
        ("[[projects]]", "projects", "project"),
        ("[service]\nburst = 1", "service.burst", "burst_seconds"),
        ("[rules]\nignore_path = []", "rules.ignore_path", "ignore_paths"),
        (PROJECT + "Publish = true", "project[1].Publish", "publish"),
        (PROJECT + "[project.target]\nrat = 1", "project[1].target.rat", "rate"),
        (PROJECT + '[[project.release_line]]\nname = "a"\nnots = []', "project[1].release_line[1].nots", "not"),
        (PROJECT + '[project.milestones.ranges.v2]\nsinc = "a"', "project[1].milestones.ranges.v2.sinc", "since"),
    ],
)
def test_an_unknown_key_is_named_with_the_nearest_valid_one(refusal, text, where, nearest):
    assert f"{where} is an unknown key. Did you mean '{nearest}'?" in refusal(text)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("[[project", "not valid TOML"),
        (b"\xff\xfe", "not UTF-8"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ('[project]\nname = "a"', "Begin each with [[project]]"),
        ('[[project]]\nname = "a"', "project[1].tracker is missing"),
        (PROJECT * 2, "2 projects named 'widget'"),
        (PROJECT.replace("github", "jira"), "'github', 'gitlab' or 'gitea'"),
        (PROJECT.replace("github", "forgejo"), "Set api_url"),
        (PROJECT.replace("acme/widget", "acme/sub/widget"), "owner/name"),
        (PROJECT.replace("acme/widget", "acme/.."), "path of the repository"),
        (PROJECT.replace('"widget"', '"../up"'), "letters, digits"),
        (PROJECT + 'publish = "maybe"', "true or false"),
        (PROJECT + "app_id = 1", "app_key_env or app_key_file"),
        (PROJECT + 'api_url = "github.com"', "starts with https://"),
        (PROJECT + '[project.rules]\nignore = "#4"', "must be a list"),
        (PROJECT + '[project.rules]\nfix_patterns = ["("]', "no regular expression"),
        (PROJECT + "[project.target]\nprobability = 90", "between 0 and 1"),
        (PROJECT + '[[project.release_line]]\nname = "a"\n' * 2, "2 release lines named 'a'"),
        ("[service]\nsync_seconds = 0", "greater than 0"),
        ("[service]\nsync_seconds = nan", "service.sync_seconds"),
        ('database_url = "mysql://host/db"', "postgresql://"),
        ('data_dir = "a\\u0000"', "NUL"),
    ],
)
def test_a_mistake_is_explained(refusal, text, says):
    message = refusal(text)
    assert says in message
    assert "faultcast.toml" in message


@pytest.mark.parametrize(
    "text",
    [
        PROJECT + f'token = "{SECRET}"',
        PROJECT + f'webhook_secret = "{SECRET}"',
        PROJECT + f'token_env = "{SECRET}"',
        PROJECT + f'token_env = "glpat-{SECRET}"',
        PROJECT + f'git_url = "https://x:{SECRET}@github.com/acme/widget.git"',
        PROJECT + f'git_url = "https://{SECRET}@github.com/acme/widget.git"',
        PROJECT + f'git_url = "ssh://git:{SECRET}@github.com/acme/widget.git"',
        PROJECT + f'api_url = "https://example.com/?private_token={SECRET}"',
        PROJECT + f'api_url = "https://user:{SECRET}"',
        f'database_url = "mysql://user:{SECRET}@host/db"',
        f'broker_url = "amqp://user:{SECRET}@host"',
    ],
)
def test_a_secret_in_the_file_is_refused_and_not_repeated(refusal, text):
    assert SECRET not in refusal(text)


def test_a_missing_file_points_to_init(tmp_path):
    with pytest.raises(InputError, match="faultcast init"):
        load_settings(tmp_path / "faultcast.toml")


def test_relative_paths_start_at_the_file(write, tmp_path):
    text = '\ufeffdatabase_url = "sqlite:///my.db"\n' + PROJECT + 'git_url = "clone"\ntoken_file = "token"'
    settings = load_settings(write(text))
    assert settings.data_dir == tmp_path / "data"
    assert settings.database_url == f"sqlite:///{tmp_path / 'my.db'}"
    assert (Path(settings.project[0].git_url), settings.project[0].token_file) == (
        tmp_path / "clone",
        tmp_path / "token",
    )


@pytest.mark.parametrize("url", ["git@example.com:a/b.git", "ssh://git@example.com:22/a/b", "file:///srv/b.git"])
def test_a_git_url_is_not_taken_for_a_path(write, url):
    assert load_settings(write(PROJECT + f'git_url = "{url}"')).project[0].git_url == url


def test_the_environment_wins_over_the_file(write, refusal, monkeypatch):
    monkeypatch.setenv("FAULTCAST_DATABASE_URL", f"postgres://me:{SECRET}@db/name")
    monkeypatch.setenv("FAULTCAST_BROKER_URL", "")
    settings = load_settings(write('database_url = "sqlite:///my.db"\nbroker_url = "redis://cache"'))
    assert (settings.database_url, settings.broker_url) == (f"postgresql://me:{SECRET}@db/name", "redis://cache")
    assert SECRET not in repr(settings)
    monkeypatch.setenv("FAULTCAST_BROKER_URL", SECRET)
    assert "FAULTCAST_BROKER_URL must look like redis://" in refusal("")


def test_projects_inherit_the_rules_key_by_key(write):
    shared = '[rules]\nconvention = "corrective"\nignore = ["#1"]\n'
    assert load_rules(write(shared)) == Rules(convention=Convention.CORRECTIVE, ignore=("#1",))
    own = Rules(convention=Convention.CORRECTIVE, ignore=("#2",))
    one = shared + PROJECT + '[project.rules]\nignore = ["#2"]\n'
    assert load_rules(write(one)) == own
    two = write(one + PROJECT.replace("widget", "gadget"))
    assert (load_rules(two, "widget"), load_rules(two, "gadget").ignore, load_rules(two).ignore) == (
        own,
        ("#1",),
        ("#1",),
    )
    with pytest.raises(InputError, match="Did you mean 'gadget'"):
        load_rules(two, "gadgte")


def test_a_mistake_in_shared_rules_is_told_once(refusal):
    assert refusal("[rules]\nignor = []\n" + PROJECT).count("unknown key") == 1


def test_the_milestone_filter():
    chosen = Milestones(include=("v*", "[next]"), exclude=("*-old",))
    assert [title for title in ("v1", "v1-old", "Backlog", "[next]") if chosen.admits(title)] == ["v1", "[next]"]
