"""`python -m faultcast`."""

import sys
from pathlib import Path

# Python searches the working folder first, where someone's config.py would stand in for our package of that name.
sys.path[:] = [
    str(Path(__file__).resolve().parent.parent),
    *(entry for entry in sys.path if Path(entry).resolve() != Path.cwd().resolve()),
]

from faultcast.cli.app import main  # noqa: E402

main()
