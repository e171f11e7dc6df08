"""The Celery application, and the sending of due work to its queues."""

import ssl
import time
from typing import Any

from celery import Celery
from celery.loaders.app import AppLoader
from kombu import Queue
from kombu.exceptions import KombuError
from redis import RedisError

from config.errors import FaultcastError, InputError
from config.settings import Settings
from workers.service import jobs
from workers.store.database import Database

# The backlog waits in the database, where it is ordered and merged. A queue holds only enough to keep workers busy.
_QUEUE_LENGTHS = {jobs.UPDATES: 20, jobs.IMPORTS: 20, jobs.RETRIES: 2}
# Urgent work may fill a queue to twice that, and Redis hands it out first: the lower number wins.
_URGENT, _USUAL = 0, 3
_TIMEOUT_SECONDS = 3


class BrokerError(FaultcastError):
    """Redis cannot be reached. Recorded work waits until it can."""


def task_name(task: str) -> str:
    return f"faultcast.{task}"


def require_broker(settings: Settings, command: str) -> None:
    if settings.broker_url is None:
        raise InputError(
            f"`faultcast {command}` needs broker_url, such as redis://localhost:6379/0, in the configuration or in "
            "FAULTCAST_BROKER_URL. Without one, `faultcast serve` alone runs the worker and the timer too."
        )


def create_celery(settings: Settings) -> Celery:
    """Make the application. Without a broker, sending a task runs it in the sender's process."""
    # Given the loader's name, Celery would briefly put the working folder first on the import path.
    app = Celery("faultcast", set_as_current=False, fixups=[], loader=AppLoader)
    url = settings.broker_url or "memory://localhost"
    app.conf.update(
        # Not broker_url, which another application's CELERY_BROKER_URL would override.
        broker_read_url=url,
        broker_write_url=url,
        # Left to itself, Celery takes any certificate.
        broker_use_ssl=url.startswith("rediss:") and {"ssl_cert_reqs": ssl.CERT_REQUIRED},
        broker_transport_options={
            "global_keyprefix": "faultcast:",
            "queue_order_strategy": "priority",
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            "socket_timeout": _TIMEOUT_SECONDS,
            "socket_keepalive": True,
            "max_retries": 0,
            # An acknowledgement that fails while Redis is down would count as outstanding for good, and the slot would
            # never ask for another message. Without the emulation, acknowledging does not touch Redis.
            "ack_emulation": False,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        task_always_eager=settings.broker_url is None,
        task_queues=[Queue(name) for name in jobs.QUEUES],
        task_default_queue=jobs.UPDATES,
        task_ignore_result=True,
        # Whatever is lost is sent again from the database, far sooner than Redis's visibility timeout would allow. So
        # there is no late acknowledgement, no countdown and no retry of a send.
        task_acks_late=False,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
    )
    return app


def send(app: Celery, job: jobs.Job) -> None:
    try:
        app.signature(task_name(job.task), job.arguments).apply_async(
            queue=job.queue, priority=_URGENT if job.is_urgent else _USUAL
        )
    except (KombuError, RedisError, OSError) as error:
        raise _explain(error) from None


def queue_lengths(app: Celery) -> dict[str, int]:
    try:
        with app.connection_for_write() as connection:
            channel: Any = connection.default_channel
            # Not a passive declaration, which overlooks the key prefix and finds no queue.
            return {queue: channel.queue_declare(queue).message_count for queue in jobs.QUEUES}
    except (KombuError, RedisError, OSError) as error:
        raise _explain(error) from None


def send_due_work(app: Celery, settings: Settings, database: Database) -> None:
    """Top the queues up. Any number of processes may do so at once."""
    with database.read() as connection:
        queues = jobs.due_queues(connection, time.time())
    lengths = queue_lengths(app) if queues else {}
    for queue in queues:
        room = _QUEUE_LENGTHS[queue] - lengths[queue]
        if (urgent_room := room + _QUEUE_LENGTHS[queue]) > 0:
            with database.write() as connection:
                due = jobs.take(connection, queue, urgent_room, settings.service, time.time(), only_urgent=True)
                if room > len(due):
                    due += jobs.take(connection, queue, room - len(due), settings.service, time.time())
            for job in due:
                send(app, job)


def _explain(error: Exception) -> BrokerError:
    cause = str(error).rstrip(".")
    return BrokerError(f"Cannot use the broker: {cause}. Check that Redis is running, and that broker_url is right.")
