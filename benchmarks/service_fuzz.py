"""Posts damaged webhook bodies to the web application in this process.

python benchmarks/service_fuzz.py [--examples FOLDER] [SEED]

FOLDER holds real bodies to damage besides our own, as github/*.json and gitlab/*.json.
"""

import argparse
import json
import tempfile
from pathlib import Path

from tests.support.fuzz import fuzz
from tests.support.webapp import WebApp, project

ROUNDS = 20_000


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--examples", type=Path)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    arguments = parser.parse_args()
    files = sorted(arguments.examples.glob("git*/*.json")) if arguments.examples else []
    examples = [json.loads(file.read_bytes()) for file in files]
    with tempfile.TemporaryDirectory() as folder:
        app = WebApp(Path(folder), [project(), project("gitlab", name="lab")])
        with app.client:
            answers = fuzz(app, ROUNDS, arguments.seed, examples)
    print(f"{ROUNDS:,} bodies, some from {len(examples)} real examples, were answered {dict(sorted(answers.items()))}")
    print("Target: no other answer, and 401 for every forged one. Any miss would have stopped the run.")


TINY = {"set": {"ROUNDS": 50}}

if __name__ == "__main__":
    main()
