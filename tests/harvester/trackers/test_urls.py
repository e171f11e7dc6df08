import pytest

from config.settings import Project
from harvester.trackers import urls


@pytest.mark.parametrize(
    ("tracker", "given", "api", "site"),
    [
        ("github", None, "https://api.github.com", "https://github.com"),
        ("github", "https://github.com/", "https://api.github.com", "https://github.com"),
        ("github", "https://git.example/api/v3/", "https://git.example/api/v3", "https://git.example"),
        ("github", "https://api.acme.ghe.com", "https://api.acme.ghe.com", "https://acme.ghe.com"),
        ("gitlab", None, "https://gitlab.com/api/v4", "https://gitlab.com"),
        ("gitlab", "https://api.example:8443", "https://api.example:8443/api/v4", "https://api.example:8443"),
        ("gitlab", "https://git.example/lab/api/v4", "https://git.example/lab/api/v4", "https://git.example/lab"),
    ],
)
def test_addresses_follow_from_the_api_url(tracker, given, api, site):
    project = Project(name="widget", tracker=tracker, repository="acme/widget", api_url=given)
    pages = f"{site}/acme/widget{'/-' if tracker == 'gitlab' else ''}"
    assert urls.api_url(project) == api
    assert urls.clone_url(project) == f"{site}/acme/widget.git"
    assert urls.commit_url(project, "abc") == f"{pages}/commit/abc"
    assert urls.issue_url(project, 7) == f"{pages}/issues/7"


def test_a_configured_clone_url_wins():
    project = Project(name="widget", tracker="github", repository="acme/widget", git_url="git@git.example:w.git")
    assert urls.clone_url(project) == "git@git.example:w.git"
