"""SIGHUP, sent to real processes."""

import pytest

from tests.support.cli import FAULTCAST
from tests.support.forges import FakeGitHub
from tests.support.servers import wait_until
from tests.support.service import Deployment, Hosted, deploy, faults_counted
from tests.support.sites import toml
from tests.support.webhooks import SECRET

REFUSED = "configuration refused, so the old one stays"


@pytest.mark.parametrize("is_apart", [False, True], ids=["alone", "apart"])
def test_projects_and_secrets_change_without_a_restart(tmp_path, request, is_apart):
    server = request.getfixturevalue
    urls = {"broker_url": server("redis_server").url, "database_url": server("postgres_url")} if is_apart else {}
    with FakeGitHub() as forge:
        kept, dropped, added = (Hosted(forge, tmp_path, name, counts=[3]) for name in ("kept", "dropped", "added"))
        secret = tmp_path / "secret"
        secret.write_text(SECRET)
        kept.settings["webhook_secret_file"] = secret
        with deploy(tmp_path / "service", [kept, dropped], burst_seconds=0.1, **urls) as service:
            web = service.serve("--slots", "1")
            processes = (
                [service.run([*FAULTCAST, "worker", "--slots", "1"]), service.beat(), web] if is_apart else [web]
            )
            assert service.settle() == {"kept": 1, "dropped": 1}

            valid = service.config.read_text()
            for text, cause in [("pubish = true\n", "unknown key"), ('data_dir = "new"\n', "needs a restart")]:
                service.config.write_text(text + valid)
                assert all(cause in process.hang_up(REFUSED)["error"] for process in processes)
            service.configure([kept.settings, added.settings])
            secret.unlink()
            assert "cannot be read" in web.hang_up(REFUSED)["error"]
            assert [service.post(project.hook("push")) for project in (dropped, added)] == [202, 200]
            service.settle()

            secret.write_text("a new secret")
            for process in processes:
                process.hang_up()
            wait_until(added.comments, "the new project's comment")
            assert service.settle().keys() == {"kept", "added"}
            assert service.work()["kept"].syncs == 1
            hooks = [kept.hook("push"), kept.hook("push", secret="a new secret"), dropped.hook("push")]
            assert list(map(service.post, hooks)) == [401, 202, 200]
            assert 'outcome="recorded",tracker="github"} 2.0' in service.client.get("/metrics").text
            assert (len(service.lines("slot started")), service.lines("process died")) == (1, [])
            assert [process.stop() for process in processes] == [0] * len(processes)


def test_a_reload_can_add_an_organisation_and_keeps_its_projects(tmp_path):
    with FakeGitHub() as forge:
        project = Hosted(forge, tmp_path, counts=[3])
        with Deployment(tmp_path / "service", [], tokens=project.tokens, burst_seconds=0.1) as service:
            web = service.serve("--slots", "1")
            keys = {"token_env": "GITHUB_TOKEN", "webhook_secret_env": "WEBHOOK_SECRET", "publish": True}
            service.config.write_text(toml({"organisation": [forge.organisation(**keys)]}) + service.config.read_text())
            web.hang_up()
            [comment] = wait_until(project.comments, "the adopted project's comment")
            assert (web.hang_up()["projects"], service.post(project.push())) == (1, 202)
            wait_until(lambda: faults_counted(comment) == 4, "the edit")
            assert [line for line in service.lines() if line["level"] != "info"] == []
