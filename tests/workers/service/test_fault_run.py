from tests.support.faultrun import BASIC_FAULTS, FaultRun
from tests.support.servers import Postgres, running


def test_nothing_is_lost_or_doubled_whatever_breaks(tmp_path, redis_server):
    with running(Postgres()) as postgres, FaultRun(tmp_path, postgres, redis_server, seed=1) as run:
        assert "\n".join(run.run(20, BASIC_FAULTS)) == ""
        for hardship in ("killed during publish", "answered 503", "dropped", "duplicated", "reordered"):
            assert run.tally[hardship], run.tally

        # The checks can fail.
        project = run.hosted[0]
        run.accepted.append(project.push())
        project.tracker.add_issue(labels=["bug"], milestone=project.milestone)
        [issue] = project.tracker.tracking_issues(project.milestone)
        project.tracker.add_comment(issue, "A second comment")
        problems = "\n".join(run.problems([project]))
        for expected in ("not recorded", "other counts", "other reports", "stale", "had to PATCH", "are [(2, 1)]"):
            assert expected in problems
