"""The fault run at full length: python benchmarks/service_faults.py [--small-disk FOLDER] [SEED]

The seed fixes the events and the order of the faults. Where each fault lands also depends on timing.

FOLDER is a file system of 200 MB to 1 GB that holds nothing else, such as a tmpfs. PostgreSQL and the clones are put
there, and it is filled to the last byte. Without it, PostgreSQL is made read-only instead.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from tests.support.faultrun import ALL_FAULTS
from tests.support.outages import OUTAGES, OutageRun
from tests.support.servers import Postgres, Redis

EVENTS, PROJECTS_EACH = 200, 2
FAULTS = (*ALL_FAULTS, *OUTAGES)
LARGEST_DISK = 1 << 30


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--small-disk", type=Path)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    arguments, postgres = parser.parse_args(), Postgres()
    if arguments.small_disk:
        postgres.disk = arguments.small_disk.resolve()
        if not postgres.disk.is_mount() or shutil.disk_usage(postgres.disk).total > LARGEST_DISK:
            parser.error("--small-disk must be the top of a file system of at most 1 GB, since it will be filled.")
    with (
        tempfile.TemporaryDirectory() as folder,
        postgres,
        Redis() as redis,
        OutageRun(Path(folder), postgres, redis, arguments.seed, PROJECTS_EACH) as run,
    ):
        problems = run.run(EVENTS, FAULTS)
    for name, count in sorted(run.tally.items()):
        print(f"{count:5}  {name.replace('_', ' ')}")
    print(
        *problems, f"{len(problems)} differences from a clean sync, duplicates or lost deliveries (target: 0)", sep="\n"
    )
    return 1 if problems else 0


TINY = {"set": {"EVENTS": 1, "PROJECTS_EACH": 1, "FAULTS": ("reload",)}}

if __name__ == "__main__":
    sys.exit(main())
