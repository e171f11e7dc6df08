"""The patterns in words/roles.toml."""

import pytest

from harvester.tables.layout.columns import describe_columns, parse, preferred
from harvester.tables.words.lookup import ROLES


def column(name, *cells):
    return describe_columns([name], [[cell] for cell in cells])[0]


@pytest.mark.parametrize(
    ("pattern", "fitting"),
    [
        ("status", ["Status", "Bug status", "Time in status"]),
        ("status [field]", ["Status", "Bug status"]),
        ("status []", ["Status"]),
        ("status -timed|fault", ["Status"]),
        ("week|fault", ["Bug status", "Week"]),
        ("status time, calendar", ["Time in status", "Week"]),
    ],
)
def test_a_pattern_fits_by_traits(pattern, fitting):
    assert [name for name in ("Status", "Bug status", "Time in status", "Week") if column(name).has(pattern)] == fitting


def test_every_trait_that_a_pattern_names_is_defined():
    patterns = [
        *ROLES["traits"].values(),
        *"&".join(ROLES["evidence"]).split("&"),
        *(p for ps in ROLES["preferences"].values() for p in ps),
    ]
    for alternative in (alternative for pattern in patterns for alternative in parse(pattern)):
        for trait in {*(alternative.meanings or ()), *(trait for _, traits in alternative.terms for trait in traits)}:
            assert column("Faults", "3", "1").has(f"{trait}, -{trait}")
    with pytest.raises(KeyError):
        column("Faults").has("mistyped")


def test_an_earlier_preference_outweighs_later_ones():
    columns = describe_columns(["Faults closed", "Total", "Viat"], [["1", "2", "3"]])
    assert [found.name for found in preferred(columns, "counts")] == ["Total"]
