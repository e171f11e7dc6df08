"""The command line and the web application."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

_OUR_PACKAGES = ("analytics", "config", "harvester", "workers")


def _prefer_our_packages() -> None:
    """Search last any folder, such as one on PYTHONPATH, that has its own module named like a package of ours.

    This runs before any of those packages is imported. The service's child processes inherit the order.
    """
    home = Path(__file__).resolve().parent.parent
    others = [entry for entry in sys.path if Path(entry).resolve() != home]
    rivals = [entry for entry in others if any(PathFinder.find_spec(name, [entry]) for name in _OUR_PACKAGES)]
    sys.path[:] = [entry for entry in sys.path if entry not in rivals] + rivals


_prefer_our_packages()
