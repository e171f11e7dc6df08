"""The service, with half of its projects on a remote that says nothing."""

import pytest
from sqlalchemy import update

from tests.support.forges import FakeGitHub
from tests.support.relay import Relay
from tests.support.servers import wait_until
from tests.support.service import Hosted, deploy, faults_counted
from workers.service import work
from workers.service.tables import sync_work


@pytest.mark.parametrize("is_apart", [False, True], ids=["alone", "apart"])
def test_they_hold_one_slot_and_a_stop_leaves_nothing_of_them(tmp_path, request, is_apart):
    server, scratch = request.getfixturevalue, tmp_path / "scratch"
    urls = {"broker_url": server("redis_server").url, "database_url": server("postgres_url")} if is_apart else {}
    scratch.mkdir()
    with FakeGitHub() as forge, Relay() as silent:
        healthy = Hosted(forge, tmp_path, counts=[3])
        remote = {"git_url": f"http://127.0.0.1:{silent.port}/stuck.git", "publish": False}
        stuck = [healthy.settings | remote | {"name": f"stuck-{n}"} for n in range(4)]
        # They never give their slots back, so no clock decides this test.
        with deploy(tmp_path / "service", [healthy], burst_seconds=0.1, stall_seconds=3600, **urls) as service:
            service.configure([*stuck, healthy.settings])
            service.environment["TMPDIR"] = str(scratch)
            with service.database.write() as connection:
                work.schedule_projects(connection, [project["name"] for project in stuck], 0)
                connection.execute(update(sync_work).values(failures=1, has_synced=True))
            processes = [service.serve(), *([service.worker(), service.beat()] if is_apart else [])]
            wait_until(lambda: silent.waiting, "a stuck project to take a slot")

            [comment] = wait_until(healthy.comments, "the first import")
            assert service.post(healthy.push()) == 202
            wait_until(lambda: faults_counted(comment) == 4, "the edit")
            assert (silent.accepted, any(scratch.iterdir())) == (1, True)

            assert [process.stop() for process in processes] == [0] * len(processes)
            wait_until(lambda: not silent.waiting, "git's helpers to hang up", timeout=30)
            assert list(scratch.iterdir()) == []
