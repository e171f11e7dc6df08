"""Runs a script of benchmarks/ or training/ with the small sizes that its `TINY` declares.

usage: python -m tests.support.tiny_run SCRIPT [ARGUMENT ...]
"""

import ast
import sys
from importlib import import_module
from pathlib import Path


def main_block(script):
    """The statements under `if __name__ == "__main__"`. A module that only helps others has none."""
    for statement in ast.parse(script.read_bytes()).body:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'":
            return statement.body
    return []


def declaration(script):
    """The script's `TINY`, read without running it, or None."""
    for statement in ast.parse(script.read_bytes()).body:
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == "TINY":
            return ast.literal_eval(statement.value)
    return None


def run(script):
    module = import_module(f"{script.parent.name}.{script.stem}")
    for path, value in module.TINY.get("set", {}).items():
        other, _, name = path.rpartition(".")
        owner = import_module(other) if other else module
        if not hasattr(owner, name):
            sys.exit(f"TINY sets {path}, which does not exist.")
        setattr(owner, name, value)
    try:
        exec(compile(ast.Module(main_block(script), []), script, "exec"), vars(module))
    except SystemExit as stop:
        if stop.code != 1 or not module.TINY.get("may_miss"):
            raise


if __name__ == "__main__":
    del sys.argv[0]
    run(Path(sys.argv[0]))
