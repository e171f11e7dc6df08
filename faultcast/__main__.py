"""`python -m faultcast`."""

import sys
from pathlib import Path

# Python puts the working folder first, where someone's config.py would stand in for our package of that name.
sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from faultcast.cli.app import main

main()
