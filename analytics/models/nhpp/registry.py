"""The growth curves by name. A curve that is listed here is fitted to counts and to times between failures."""

from collections.abc import Sequence

from analytics.models.nhpp import concave, s_shaped
from analytics.models.nhpp.curve import GrowthCurve
from config.errors import InputError
from config.spelling import suggest

_LISTED: tuple[type[GrowthCurve], ...] = (
    concave.GoelOkumoto,
    s_shaped.DelayedS,
    s_shaped.InflectionS,
    s_shaped.Dahiya,
    s_shaped.Weibull,
    s_shaped.Gompertz,
    concave.Pareto,
    concave.YamadaExponential,
    s_shaped.YamadaRayleigh,
    concave.Hyperexponential,
    s_shaped.Parabolic,
    s_shaped.Pham,
    s_shaped.Zhang,
    concave.Duane,
    concave.MusaOkumoto,
    concave.Xie,
)
CURVES = {curve.name: curve for curve in _LISTED}
DEFAULT_MODELS = ("goel-okumoto", "delayed-s", "musa-okumoto", "duane", "jelinski-moranda")


def choose(names: Sequence[str] | None, known: Sequence[str], data: str) -> list[str]:
    """Return the models that `--model` asks for, each once. `data` names the kind of data, for the error."""
    if names is None:
        return list(DEFAULT_MODELS)
    wanted = list(dict.fromkeys(name.strip().lower() for name in names))
    for name in wanted:
        if name != "all" and name not in known:
            raise InputError(
                f"There is no model {name[:100]!r} for {data}. {suggest(name, [*known, 'all'])} "
                f"Give --model all, or any of: {', '.join(known)}."
            )
    return list(known) if "all" in wanted else wanted
