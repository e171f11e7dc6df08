import pytest

from config.rules import Rules
from harvester.counting.corrective.classifier import Classifier


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        ("Merge commit from fork\n\n* feat: drop headers with underscores", 'says "Merge commit from fork"'),
        ("Limit the size of headers\n\nThis is GHSA-f59h-q822-g45g.", 'says "GHSA-f59h-q822-g45g"'),
        ("Add a depth limit (CVE-2025-12345)", 'says "CVE-2025-12345"'),
    ],
)
def test_a_security_repair_is_a_repair_however_it_is_worded(message, reason):
    assert Classifier(Rules()).judge(message, ["src/app.c"]) == (True, reason)


@pytest.mark.parametrize(
    ("message", "path"),
    [
        ("Bump lodash from 4.17.1 to 4.17.2\n\nThe notes name CVE-2025-12345.", "src/app.c"),
        ("feat: detect CVE-2025-12345 in images", "src/app.c"),
        ("Describe CVE-2025-12345", "docs/security.md"),
    ],
)
def test_other_changes_that_name_an_advisory_are_not(message, path):
    assert not Classifier(Rules()).judge(message, [path]).corrective
