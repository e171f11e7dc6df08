import pytest

from harvester.severity import severity_of


@pytest.mark.parametrize(
    ("marks", "title", "severity"),
    [
        (["bug", "security"], "Typo in the token check", "security"),
        (["type: Vulnerability", "priority::low"], "", "security"),
        (["bug"], "SQL injection in the search box", "security"),
        ([], "Upgrade zlib for CVE-2022-37434", "security"),
        (["not-security"], "Wrong colour", "normal"),
        (["P1"], "", "high"),
        (["severity::2"], "", "high"),
        (["regression", "minor"], "", "high"),
        (["regression test"], "", "normal"),
        (["Major", None], "Dependency injection fails for a source", "normal"),
        (["high availability"], "", "normal"),
        (["bug"], "Typo in the help", "low"),
        (["Priority: Low"], "", "low"),
        (["Trivial"], "", "low"),
    ],
)
def test_an_issue_is_graded_by_its_marks_and_its_title(marks, title, severity):
    assert severity_of(marks, title) == severity
