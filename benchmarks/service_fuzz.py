"""Posts damaged webhook bodies to the web application in this process: python benchmarks/service_fuzz.py [SEED]"""

import json
import sys
import tempfile
from pathlib import Path

from tests.support.fuzz import fuzz
from tests.support.shared import SHARED
from tests.support.webapp import WebApp, project

ROUNDS = 20_000


def main(seed=1):
    examples = [json.loads(file.read_bytes()) for file in sorted(SHARED.glob("data/payloads/git*/*.json"))]
    with tempfile.TemporaryDirectory() as folder:
        app = WebApp(Path(folder), [project(), project("gitlab", name="lab")])
        with app.client:
            answers = fuzz(app, ROUNDS, seed, examples)
    print(f"{ROUNDS:,} bodies, some from {len(examples)} real examples, were answered {dict(sorted(answers.items()))}")
    print("Target: no other answer, and 401 for every forged one. Any miss would have stopped the run.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
