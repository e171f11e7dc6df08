"""Work that is done in a copy of the process."""

import os
import signal
import time

import psutil
import pytest

from harvester import forking
from harvester.forking import forked

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(forking, "usable_cores", lambda: 2)
    if not forking.can_fork():
        pytest.skip("Only Linux makes a copy.")


def test_the_work_is_done_in_another_process():
    with forked(lambda: {"by": os.getpid()}) as result:
        assert result()["by"] != os.getpid()


def test_with_one_core_it_is_done_here(monkeypatch):
    monkeypatch.setattr(forking, "usable_cores", lambda: 1)
    with forked(os.getpid) as result:
        assert result() == os.getpid()


def test_it_is_done_here_if_the_copy_is_killed():
    parent = os.getpid()
    with forked(lambda: "done" if os.getpid() == parent else os.kill(os.getpid(), signal.SIGKILL)) as result:
        assert result() == "done"


def test_an_error_in_the_work_is_raised_here():
    with forked(lambda: 1 / 0) as result, pytest.raises(ZeroDivisionError):
        result()


def test_a_copy_whose_result_is_not_wanted_is_ended():
    before = set(psutil.Process().children())
    with forked(lambda: time.sleep(600)):
        [copy] = set(psutil.Process().children()) - before
    assert not copy.is_running()
