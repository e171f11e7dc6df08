"""`faultcast serve` beside a real Gitea. The timer is set to a day, so only Gitea's webhooks can bring news."""

import re
import time

import pytest
from sqlalchemy import select

from tests.support.gitea_project import PUBLISHING, READING
from tests.support.servers import wait_until
from tests.support.service import Deployment
from tests.support.sites import days_ago
from workers.store.tables import projects

PATIENCE = 180


@pytest.fixture
def project(project):
    """With 60 closed bugs and 70 open ones, which make three pages."""
    for number in range(130):
        closed = days_ago(80 - number) if number < 60 else None
        project.had_issue(f"Bug {number}", days_ago(150 - number), closed, "1.0")
    return project.create()


def deploy(project, tables):
    # A short lease, for a killed service's lock to lapse soon. Retries follow it too.
    timing = {"burst_seconds": 0.1, "sync_seconds": 86_400, "lease_seconds": 10}
    return Deployment(project.folder / "service", tables, tokens={}, **timing)


def serve(service, project, route="gitea", **hook):
    service.serve()
    project.send_webhooks(str(service.client.base_url.join(f"/webhooks/{route}")), **hook)


def wait_for_comment(project, pattern):
    """Wait until the bot's only comment matches, and return its id."""
    seen = []

    def matches():
        time.sleep(0.3)
        seen[:] = project.comments()
        return seen and re.search(pattern, seen[0]["body"])

    try:
        wait_until(matches, pattern, PATIENCE)
    except AssertionError as error:
        raise AssertionError(f"{error}: {[comment['body'] for comment in seen]}") from None
    [comment], [_] = seen, project.tracking_issues()
    return comment["id"]


def open_bugs(count):
    return rf"\b{count} bugs are open\b"


def failure(service, words):
    return wait_until(lambda: [line for line in service.lines() if words in line.get("error", "")], words, PATIENCE)


def test_webhooks_keep_the_comment_up_to_date_through_a_rename_and_two_bad_tokens(project):
    with deploy(project, [project.settings()]) as service:
        serve(service, project)
        comment = wait_for_comment(project, open_bugs(70))
        bug = project.open_bug("It crashes", "1.0")
        wait_for_comment(project, open_bugs(71))
        project.git.commit(f"Fix the crash\n\nCloses #{bug}", int(time.time()))
        project.push()
        wait_for_comment(project, open_bugs(70))
        project.api("DELETE", "/issues/61")
        wait_for_comment(project, open_bugs(69))

        project.rename("gadget")  # the configuration goes on naming widget
        project.git.commit("Fix another\n\nCloses #62", int(time.time()))
        project.push()
        wait_for_comment(project, open_bugs(68))
        service.settle(PATIENCE)
        ledger = project.run("export", "--format", "json", "--config", service.config).json
        assert {row["subject"] for row in ledger if row["counted"]} == {"Fix the crash", "Fix another"}

        tokens = [project.token]
        project.gitea.revoke_tokens(project.bot)
        project.api("PATCH", "/issues/63", {"state": "closed"})
        failure(service, "is wrong or expired. Replace it.")
        project.use_token(*READING, "read:user")
        tokens.append(project.token)
        project.api("PATCH", "/issues/64", {"state": "closed"})
        failure(service, "The token needs the scope write:issue")
        wait_for_comment(project, open_bugs(68))
        project.use_token(*PUBLISHING)
        project.api("PATCH", "/issues/65", {"state": "closed"})
        assert wait_for_comment(project, open_bugs(65)) == comment

        log = service.web.log.read_text()
        assert not [secret for secret in (*tokens, project.token) if secret in log]
        assert not [line for line in service.lines() if "traceback" in line]
        assert {line["outcome"] for line in service.lines("webhook")} == {"recorded", "ignored"}


def test_either_side_may_die_in_the_middle_of_a_sync(project, proxy):
    table = project.settings(api_url=proxy.url, git_url=f"{project.url}.git")
    with deploy(project, [table]) as service:
        second_page = proxy.hold(r"GET .*/issues\?.*page=2")
        serve(service, project)
        with second_page:
            project.gitea.stop()
            third_page = proxy.hold(r"GET .*/issues\?.*page=3")
        failure(service, "The connection to")
        project.gitea.start()

        with third_page:
            service.web.kill()
            posting = proxy.hold(r"POST .*/comments")
        service.serve()
        with posting:  # Gitea has the comment, and the service never hears so
            service.web.kill()
        assert proxy.count(r"GET .*/issues\?limit=50&state=all$") == 1  # each restart went on from its last page
        project.api("PATCH", "/issues/61", {"state": "closed"})  # its webhook finds nobody there
        serve(service, project)
        wait_for_comment(project, open_bugs(69))
        service.settle(PATIENCE)
        assert (proxy.count(r"POST .*/issues$"), proxy.count(r"POST .*/comments")) == (1, 1)
        assert len(set(project.label_names())) == len(project.label_names())


def test_one_webhook_serves_an_organisation_and_only_a_writer_may_ask_for_a_refresh(project):
    gitea = project.gitea
    table = {"tracker": "forgejo", "api_url": gitea.url, "owner": project.owner, "token_file": project.token_file}
    with deploy(project, []) as service:
        service.adopt(table | {"publish": True})
        serve(service, project, "forgejo", content_type="form", of_organisation=True)
        wait_for_comment(project, open_bugs(70))
        project.open_bug("100% of a + b = ä & more", "1.0")
        wait_for_comment(project, open_bugs(71))

        gitea.api("POST", f"/orgs/{project.owner}/repos", {"name": "new", "auto_init": True})
        wait_until(lambda: f"{project.owner}.new" in service.work(), "the new repository", PATIENCE)

        [issue] = project.tracking_issues()
        for permission in ("read", "write"):
            login = gitea.add_user(f"{project.owner}-{permission}")
            project.allow(login, permission)
            token = gitea.add_token(login, "write:issue")
            project.api("POST", f"/issues/{issue['number']}/comments", {"body": "/faultcast refresh"}, token=token)
        assert service.web.wait_for("refresh refused")["user"] == f"{project.owner}-read"
        asked = select(projects.c.sweeps_begun).where(projects.c.name == f"{project.owner}.widget")
        wait_until(lambda: service.rows(asked) == [(1,)], "the writer's refresh", PATIENCE)
