"""A tiny input for benchmarks/backlog_all_work.py."""

from tests.support.tiny_inputs import milestones


def build(folder):
    """Write the table of milestones with a type for each issue, a third of them tasks."""
    header, *rows = milestones(folder).read_text().splitlines()
    typed = [f"{row},{'Bug' if number % 3 else 'Task'}" for number, row in enumerate(rows)]
    table = folder / "issues.csv"
    table.write_text("\n".join([f"{header},type", *typed, ""]))
    return table
