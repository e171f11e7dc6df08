import pytest

from tests.support.backporting import Project
from tests.support.sources import write


@pytest.fixture
def project(repo):
    return Project(repo)


def decline(project, branch, text):
    project.repo.git("switch", "-q", branch)
    write(project.repo, "Decline some backports", "2025-04-01", {".faultcast-declined": text})


@pytest.mark.parametrize("branch", ["main", "1.x"])
def test_a_change_is_declined_by_hash_or_request_for_the_lines_that_are_named(project, branch):
    by_hash, for_another = project.fix("2025-02-01", "tax"), project.fix("2025-02-02", "fee")
    by_request = project.fix("2025-02-03", "tip", subject="Fix a crash (#12)")
    decline(project, branch, f"# Too risky\n{by_hash[:8].upper()}  # see #7\n\n#12 1.x 0.x\r\n{for_another} 0.x\n")
    worklist = project.worklist()
    assert [one["commit"] for one in worklist["candidates"]] == [for_another]
    assert worklist["declined"] == [by_hash, by_request]
    assert worklist["command"] == f"git cherry-pick -x {for_another}"
    assert len(project.candidates("--until", "2025-03-31")) == 3


def test_a_date_declines_all_that_had_landed_except_security_repairs(project):
    project.fix("2025-02-01", "tax")
    security = project.fix("2025-02-01", "fee", subject="Fix CVE-2025-12345")
    later = project.fix("2025-02-02", "tip")
    decline(project, "1.x", "2025-02-01\n")
    assert list(project.candidates()) == [security, later]


@pytest.mark.parametrize("entry", ["abc", "2025-13-01", "risky one"])
def test_an_entry_that_cannot_be_read_is_named(project, entry):
    decline(project, "1.x", f"#12\n{entry}\n")
    result = project.backports()
    assert result.code == 2
    assert "Line 2 of .faultcast-declined on 1.x" in result.err
