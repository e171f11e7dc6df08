"""`python -m faultcast`."""

import sys
from pathlib import Path

# Unlike the `faultcast` command, `python -m` searches the working folder, where any file could stand in for a library.
if Path.cwd() != Path(__file__).resolve().parent.parent:
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != Path.cwd()]

from faultcast.cli.app import main

main()
