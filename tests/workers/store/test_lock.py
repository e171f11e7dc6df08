import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select, update

from tests.support.servers import wait_until
from workers.store import processes
from workers.store.lock import Lease, LockLostError, ProjectBusyError, hold_lock
from workers.store.projects import ensure_project, project_row
from workers.store.tables import locks

HOUR = 3600
HOLD = """
import sys
from config.settings import Settings
from workers.store.database import open_database
from workers.store.lock import hold_lock
with hold_lock(open_database(Settings.model_validate_json(sys.argv[1])), "widget", seconds=3600):
    print(flush=True)
    input()
"""


def is_free(database, name="widget"):
    try:
        with hold_lock(database, name, seconds=HOUR):
            return True
    except ProjectBusyError:
        return False


def change_lock(database, **values):
    with database.write() as connection:
        connection.execute(update(locks).values(values))


def test_each_project_has_one_holder_until_its_block_ends(database):
    with pytest.raises(KeyboardInterrupt), hold_lock(database, "widget", seconds=HOUR):  # noqa: PT012
        assert not is_free(database)
        assert is_free(database, "gadget")
        raise KeyboardInterrupt
    assert is_free(database)


def test_those_who_wait_take_turns(database):
    inside, all_ready = threading.Lock(), threading.Barrier(3)

    def work(_):
        all_ready.wait()
        with hold_lock(database, "widget", seconds=HOUR, wait=HOUR) as lease:
            is_alone = inside.acquire(blocking=False)
            lease.check()
            inside.release()
        return is_alone

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(work, range(3))) == [True] * 3


def test_the_lease_is_renewed_in_the_background(database):
    def expiry():
        with database.read() as connection:
            return connection.scalar(select(locks.c.expires_at))

    with hold_lock(database, "widget", seconds=0.2):
        first = expiry()
        assert wait_until(lambda: expiry() > first, "a renewal")


def test_a_holder_that_stalled_can_neither_write_nor_free_its_successors_lock(database):
    successor = Lease(database, "widget", HOUR)
    with hold_lock(database, "widget", seconds=HOUR) as stalled:
        change_lock(database, expires_at=0)
        assert successor.try_to_take()
        with pytest.raises(LockLostError), stalled.write() as connection:
            ensure_project(connection, "widget")
        with pytest.raises(LockLostError):
            stalled.check()
    successor.check()
    with database.read() as connection:
        assert project_row(connection, "widget") is None


def test_a_killed_holder_is_replaced_at_once(settings, database):
    with subprocess.Popen([sys.executable, "-c", HOLD, settings.model_dump_json()], stdin=-1, stdout=-1) as holder:
        holder.stdout.readline()
        assert not is_free(database)
        holder.kill()
        holder.wait()
        assert is_free(database)


def test_a_holder_on_another_host_is_waited_out(database):
    assert Lease(database, "widget", HOUR).try_to_take()
    change_lock(database, host="elsewhere", pid=2**22 + 1)
    assert not is_free(database)
    change_lock(database, expires_at=0)
    assert is_free(database)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_reused_process_id_or_a_zombie_is_not_the_holder():
    me = processes.current()
    assert not processes.is_dead(me)
    assert processes.is_dead(me._replace(started="1"))
    with subprocess.Popen(["true"]) as child:
        os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
        assert processes.is_dead(me._replace(pid=child.pid, started=""))
