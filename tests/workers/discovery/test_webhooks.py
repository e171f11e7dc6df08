"""One webhook for an organisation: what a delivery asks for, and the running service."""

import pytest
from sqlalchemy import select

from config.settings import Organisation, Project
from faultcast.web.webhooks.inbox import Inbox, UnverifiedError
from tests.support.forges.fixtures import only
from tests.support.servers import wait_until
from tests.support.service import Deployment, Hosted
from tests.support.webhooks import SECRET, event_hook, github_hook, gitlab_hook
from workers.store.tables import organisations


def created(tracker, path, secret=SECRET):
    if tracker == "github":
        return github_hook("repository", {"action": "created", "repository": {"full_name": path}}, secret)
    return gitlab_hook("Project Hook", {"event_name": "project_create", "path_with_namespace": path}, secret)


@pytest.mark.parametrize("tracker", ["github", "gitlab"])
def test_what_the_organisations_secret_vouches_for(tracker, monkeypatch):
    monkeypatch.setenv("SHARED", SECRET)
    monkeypatch.setenv("OWN", "another")
    projects = [
        Project(name=owner, tracker=tracker, repository=f"{owner}/own", webhook_secret_env="OWN")
        for owner in ("acme", "other")
    ]
    table = Organisation(tracker=tracker, owner="acme", exclude=["docs"], webhook_secret_env="SHARED")

    def asks(hook):
        delivery = Inbox(tracker, projects, [table]).open(hook.headers, hook.body, 0)
        return delivery and (delivery.projects, [key.owner for key in delivery.organisations], delivery.changes_listing)

    assert asks(event_hook(tracker, "push", "acme/own")) == (("acme",), [], False)
    assert asks(event_hook(tracker, "push", "acme/new")) == ((), ["acme"], False)
    assert asks(created(tracker, "acme/new")) == ((), ["acme"], True)
    assert asks(event_hook(tracker, "push", "acme/docs")) is None
    assert asks(created(tracker, "other/new")) is None
    assert asks(created(tracker, "acme/new", "another")) is None
    with pytest.raises(UnverifiedError):
        asks(event_hook(tracker, "push", "other/own"))


@only("gitlab")
def test_the_service_follows_an_organisation_without_a_restart(forge, tmp_path):
    first = Hosted(forge, tmp_path, "first", counts=[2])
    with Deployment(tmp_path / "service", [], tokens=first.tokens, burst_seconds=0.1) as service:
        service.adopt(forge.organisation(token_env="GITLAB_TOKEN", publish=True))
        service.serve("--slots", "1")
        wait_until(first.comments, "the first repository's comment", 90)

        second = Hosted(forge, tmp_path, "second", counts=[2])
        assert service.post(created("gitlab", "acme/second")) == 202
        wait_until(second.comments, "the new repository's comment", 60)
        before = service.settle()
        assert service.post(second.push()) == 202
        assert service.settle() == before | {"acme.second": before["acme.second"] + 1}

        first.tracker.archived = True
        forge.fail(403, path="/groups/", times=None)
        service.post(created("gitlab", "acme/first"))
        wait_until(lambda: service.rows(select(organisations.c.last_error))[0][0], "the listing to fail")
        assert "faultcast_organisations_failing 1.0" in service.client.get("/metrics").text
        assert set(service.work()) == {"acme.first", "acme.second"}
        forge.recover()
        service.post(created("gitlab", "acme/first"))
        wait_until(lambda: set(service.work()) == {"acme.second"}, "the archived repository to go")
