"""The one way in: from observations to everything that the statistics can say about them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, overload

from analytics.assessment.counts import CountAnalysis
from analytics.assessment.decision import Condition, Decision, decide
from analytics.assessment.interval_results import IntervalAssessment
from analytics.assessment.questions import Questions
from analytics.assessment.results import Assessment
from analytics.assessment.series import IntervalSeries, Series
from config.target import Target

if TYPE_CHECKING:
    from analytics.assessment.intervals import IntervalAnalysis


@overload
def assess(observed: Series, questions: Questions, conditions: Sequence[Condition] = ()) -> Assessment: ...
@overload
def assess(
    observed: IntervalSeries, questions: Questions, conditions: Sequence[Condition] = ()
) -> IntervalAssessment: ...
def assess(
    observed: Series | IntervalSeries, questions: Questions, conditions: Sequence[Condition] = ()
) -> Assessment | IntervalAssessment:
    analysis = _analyse(observed, questions)
    return analysis.assessment(decide(analysis, questions.target, conditions))


def conclude(series: Series, target: Target | None, conditions: Sequence[Condition] = ()) -> Decision:
    """Return only the decision of `assess`, for callers that need nothing else."""
    return decide(CountAnalysis(series, Questions()), target, conditions)


def _analyse(observed: Series | IntervalSeries, questions: Questions) -> "CountAnalysis | IntervalAnalysis":
    if isinstance(observed, Series):
        return CountAnalysis(observed, questions)
    from analytics.assessment.intervals import IntervalAnalysis  # loaded on use, with its models

    return IntervalAnalysis(observed, questions)
