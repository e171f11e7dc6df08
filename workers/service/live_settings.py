"""The settings of a running process. SIGHUP reads the file again, and discovery adds projects to it."""

import logging
import signal
import threading
from collections.abc import Callable
from pathlib import Path

from config.errors import InputError
from config.loading import load_settings
from config.settings import Settings
from workers.discovery.current import discovery_revision, with_discovered
from workers.service.logs import configure_logging, fields, log_failure
from workers.store.database import Database

_NEED_A_RESTART = ("data_dir", "database_url", "broker_url")

_log = logging.getLogger("faultcast.settings")


class LiveSettings:
    def __init__(self, path: Path, settings: Settings) -> None:
        self.path = path
        self.lock = threading.RLock()  # nothing changes while it is held
        self.adopt: Callable[[Settings], None] = lambda settings: None  # gets each new version first, and may refuse it
        self.after_reload: Callable[[], None] = lambda: None
        self._settings = settings
        self._database: Database | None = None
        self._revision: object = None

    @property
    def current(self) -> Settings:
        with self.lock:  # waits for a reload that is under way
            return self._settings

    def with_discovered(self, database: Database) -> Settings:
        """Take in any listing that was stored since the last call."""
        with self.lock:
            self._database = database
            if self._settings.organisation and (revision := discovery_revision(database)) != self._revision:
                if (settings := with_discovered(self._settings, database)) != self._settings:
                    self.adopt(settings)
                    self._settings = settings
                self._revision = revision
            return self._settings

    def reload_on_sighup(self, *, quietly: bool = False) -> None:
        # In another thread, because the interrupted one may be holding the lock.
        signal.signal(signal.SIGHUP, lambda *_: threading.Thread(target=self._reload, args=(quietly,)).start())
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGHUP])  # held back while the process started

    def _reload(self, quietly: bool) -> None:
        with self.lock:
            try:
                settings = self._read()
                self.adopt(settings)
            except Exception as error:
                log_failure(_log, "configuration refused, so the old one stays", error)
                return
            self._settings, self._revision = settings, None
            configure_logging(settings)
            self.after_reload()
            if not quietly:
                _log.info("configuration reloaded", extra=fields(projects=len(settings.project)))

    def _read(self) -> Settings:
        settings = load_settings(self.path)
        for key in _NEED_A_RESTART:
            if getattr(settings, key) != getattr(self._settings, key):
                raise InputError(f"A change of {key} needs a restart. Restart, or change it back.")
        return with_discovered(settings, self._database) if self._database else settings


def follow_configuration(path: Path) -> LiveSettings:
    """Load the settings of a long-running command, and reload them on SIGHUP."""
    live = LiveSettings(path, load_settings(path))
    live.reload_on_sighup()
    return live
