"""A command to try next, where a scan could not answer."""

import shlex
from dataclasses import replace
from datetime import date

from analytics.assessment.report import Suggestion
from analytics.assessment.results import Verdict
from analytics.assessment.verdict import FEWEST_PERIODS, judge_trend
from config.periods import Period, day_of
from harvester.records import GitScope
from harvester.releases.latest_line import ReleaseLines
from workers.pipeline.scan import Scan


def suggest_command(scanned: Scan, verdict: Verdict) -> Suggestion | None:
    scope, last_commit = scanned.request.scope, scanned.history.last_commit
    period = scanned.request.period or Period.MONTH
    if scope.since is None and len(scope.exclude) == 1 and scope.exclude[0] != scanned.history.ref:
        whole = ReleaseLines(scanned.repository, scope.exclude[0], scope.until).scope_of(scanned.history.ref)
        if whole.since:
            reason = f"{scope.exclude[0]} holds some of this line's work since {whole.since}, which --not leaves out:"
            return Suggestion(reason, _command(scanned, whole, period))
    if verdict is Verdict.DORMANT and last_commit is not None:
        end = period.last_day(period.number(day_of(last_commit)))
        command = _command(scanned, replace(scope, until=end), period)
        # A clone that has a remote gets a note, which can say how far behind it is.
        is_copy = not (scanned.repository.remote or scanned.repository.remotes)
        doubt = "If this is an old copy, fetch the newer commits or scan the project's URL. " if is_copy else ""
        return Suggestion(f"{doubt}To see how it stood when work stopped:", command)
    if verdict is Verdict.TOO_EARLY and period is Period.MONTH:
        weekly = judge_trend(scanned.series(Period.WEEK))
        if weekly.verdict is not Verdict.TOO_EARLY:
            return Suggestion("There is enough to judge it by week:", _command(scanned, scope, Period.WEEK))
    if verdict not in (Verdict.FLAT, Verdict.WORSENING) or not scope.is_whole_branch:
        return None
    main = scanned.history.ref
    for line, version in ReleaseLines(scanned.repository, main, scope.until).mature(period, FEWEST_PERIODS):
        if judge_trend(scanned.narrowed_to(line).series()).verdict is not Verdict.TOO_EARLY:
            reason = f"A main line keeps getting new code and seldom converges. Its {version} release line may:"
            command = _command(scanned, replace(line, ref=scope.ref) if line.ref == main else line, period)
            return Suggestion(reason, command)
    return None


def _command(scanned: Scan, scope: GitScope, period: Period) -> str:
    request = scanned.request
    options: list[tuple[str, str | date | None]] = [
        ("--ref", scope.ref),
        ("--since", scope.since),
        *(("--not", ref) for ref in scope.exclude),
        ("--until", scope.until),
        *(("--path", path) for path in request.paths),
        ("--period", None if period is Period.MONTH else period),
    ]
    words = [word for flag, value in options if value is not None for word in (flag, str(value))]
    return shlex.join(["faultcast", "scan", scanned.repository.source, *words, *request.repeated_flags])
