"""From `git push` and a signed webhook to the edited comment, through real processes."""

import os
import signal
import socket
import subprocess
import threading

import pytest

from tests.support.cli import FAULTCAST, run
from tests.support.deploy_files import PROGRAM, compose_commands, compose_environment, health_check, systemd_commands
from tests.support.forges import FORGES, FakeGitHub, FakeGitLab
from tests.support.servers import wait_until
from tests.support.service import Hosted, deploy, faults_counted
from tests.support.webhooks import SECRET, SIGNING_TOKEN
from workers.store.processes import ProcessIdentity, current, is_dead


def assert_a_push_edits_the_comment(service, project, secret=SECRET):
    [comment] = wait_until(lambda: service.lines() and project.comments(), "the first comment")
    assert faults_counted(comment) == 140
    project.push()
    assert service.post(project.hook("push", secret=secret)) == 202
    wait_until(lambda: faults_counted(comment) == 141, "the edit")
    assert project.comments() == [comment]


def slots_are_gone(service):
    return all(is_dead(ProcessIdentity(current().host, line["pid"], "")) for line in service.lines("slot started"))


@pytest.mark.parametrize(
    ("tracker", "secret", "commands"),
    [("github", SECRET, compose_commands), ("gitlab", SIGNING_TOKEN, systemd_commands)],
    ids=["github-compose", "gitlab-systemd"],
)
def test_apart_as_deployed(tmp_path, postgres_url, redis_server, tracker, secret, commands):
    environment = compose_environment(postgresql=postgres_url, redis=redis_server.url) | {"WEBHOOK_SECRET": secret}
    serve, *others = commands()
    serve += ["--host", "127.0.0.1", "--port", "0"]  # the later option wins, so the test stays on loopback
    with FORGES[tracker]() as forge:
        project = Hosted(forge, tmp_path)
        with deploy(tmp_path / "service", [project], burst_seconds=0.1) as service:
            web, worker, beat = (service.run([PROGRAM, *command], **environment) for command in (serve, *others))
            service.client.base_url = web.wait_for("listening")["url"]
            assert_a_push_edits_the_comment(service, project, secret)
            steps = [line["step"] for line in worker.lines("step ended")]
            assert steps[:9] == [
                "harvest",
                "aggregate",
                "trace",
                "fit",
                "publish",
                "harvest",
                "aggregate",
                "trace",
                "fit",
            ]
            assert 'faultcast_api_quota_remaining{project="widget"}' in service.client.get("/metrics").text

            check = health_check(service.client.base_url.port)
            assert subprocess.run(check, capture_output=True, env={}).returncode == 0
            assert [process.stop() for process in (web, beat, worker)] == [0, 0, 0]
            assert subprocess.run(check, capture_output=True, env={}).returncode != 0
            assert [line for line in service.lines() if line["level"] != "info"] == []
            assert slots_are_gone(service)


def test_a_worker_outlives_a_broker_that_went_away_during_its_step(tmp_path, postgres_url, redis_server):
    with FakeGitHub() as forge:
        project, release = Hosted(forge, tmp_path), threading.Event()
        forge.before = lambda call: release.wait(120)
        urls = {"database_url": postgres_url, "broker_url": redis_server.url}
        with deploy(tmp_path / "service", [project], **urls, lease_seconds=3) as service:
            service.callback(release.set)
            worker = service.worker("--slots", "1")
            service.beat()
            wait_until(lambda: forge.log, "the harvest to begin")
            redis_server.stop()
            release.set()
            worker.wait_for("task interrupted")
            redis_server.start()
            wait_until(project.comments, "the comment")


def test_serve_alone_keeps_updating_while_first_imports_hang(tmp_path, monkeypatch):
    with FakeGitHub() as forge, FakeGitLab() as slow:
        project, release = Hosted(forge, tmp_path), threading.Event()
        with deploy(tmp_path / "service", [project]) as service:
            monkeypatch.setenv("GITHUB_TOKEN", forge.token)
            assert run("sync", "--config", service.config).code == 0
        giants = [Hosted(slow, tmp_path, f"giant-{n}", counts=[1]) for n in range(3)]
        slow.before = lambda call: release.wait(120)
        with deploy(tmp_path / "service", [*giants, project], burst_seconds=0.1) as service:
            service.callback(release.set)
            web = service.serve()
            assert service.client.base_url.host == "127.0.0.1"
            wait_until(lambda: len(slow.log) >= 2, "both slots for imports to be taken")
            assert_a_push_edits_the_comment(service, project)

            # SIGTERM hands the hanging steps back, and does not count them as failures.
            assert web.stop() == 0
            assert slots_are_gone(service)
            assert not any(row.is_running or row.failures for row in service.work().values())
            assert not any(giant.comments() for giant in giants)
            assert [line for line in service.lines() if line["level"] != "info"] == []


def test_serve_alone_syncs_on_schedule_and_outlives_its_slots(tmp_path):
    with FakeGitLab() as forge:
        project = Hosted(forge, tmp_path)
        with deploy(tmp_path / "service", [project], sync_seconds=0.5, lease_seconds=3) as service:
            web = service.serve("--slots", "1")
            [comment] = wait_until(project.comments, "the first comment")
            os.kill(web.wait_for("slot started")["pid"], signal.SIGKILL)
            project.push()  # and no webhook
            wait_until(lambda: faults_counted(comment) == 141, "the edit")

            web.popen.kill()
            wait_until(lambda: slots_are_gone(service), "the orphans to stop")


@pytest.mark.parametrize("command", ["worker", "beat"])
def test_without_a_broker_there_is_nothing_to_run_apart(tmp_path, command):
    (tmp_path / "faultcast.toml").touch()
    result = run(command, "--config", tmp_path / "faultcast.toml")
    assert result.code == 2
    assert "needs broker_url" in result.err


def test_a_port_in_use_is_explained(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, deploy(tmp_path, []) as service:
        process = service.run([*FAULTCAST, "serve", "--port", str(taken.getsockname()[1])])
        assert process.popen.wait() == 1
        assert process.log.read_text().endswith("Address already in use. Choose another --host or --port.\n")
