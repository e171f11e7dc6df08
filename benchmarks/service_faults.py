"""The fault run at full length: python benchmarks/service_faults.py [SEED]

The seed fixes the events and the order of the faults. Where each fault lands also depends on timing.
"""

import sys
import tempfile
from pathlib import Path

from tests.support.faultrun import ALL_FAULTS, FaultRun
from tests.support.servers import Postgres, Redis

EVENTS = 200


def main(seed=1):
    with (
        tempfile.TemporaryDirectory() as folder,
        Postgres() as postgres,
        Redis() as redis,
        FaultRun(Path(folder), postgres, redis, seed, projects_each=2) as run,
    ):
        problems = run.run(EVENTS, ALL_FAULTS)
    for name, count in sorted(run.tally.items()):
        print(f"{count:5}  {name.replace('_', ' ')}")
    print(
        *problems, f"{len(problems)} differences from a clean sync, duplicates or lost deliveries (target: 0)", sep="\n"
    )
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
