"""Every model that `models` in the config can name."""

from collections.abc import Iterable

from rbgarch.models.arch_t import ArchT
from rbgarch.models.arch_x import ArchX
from rbgarch.models.bayesian import BayesianModel
from rbgarch.models.beta_garch import BetaGarch
from rbgarch.models.ccc import Ccc
from rbgarch.models.classical import ClassicalModel
from rbgarch.models.garch import Garch
from rbgarch.models.historical import Historical
from rbgarch.models.rbgarch import Rbgarch
from rbgarch.models.rbgarch_published import RbgarchPublished
from rbgarch.models.rbgarch_seasonal import RbgarchSeasonal
from rbgarch.models.rbgarch_t import RbgarchT
from rbgarch.models.rbgarch_weather import RbgarchWeather

BAYESIAN: dict[str, BayesianModel] = {
    m.name: m
    for m in (
        Rbgarch(),
        Garch(),
        RbgarchT(),
        Ccc(),
        RbgarchSeasonal(),
        BetaGarch(),
        RbgarchPublished(),
        RbgarchWeather(),
    )
}
CLASSICAL: dict[str, ClassicalModel] = {m.name: m for m in (ArchX(), ArchT(), Historical())}
MODELS = (*BAYESIAN, *CLASSICAL)
RECOMMENDED = RbgarchSeasonal.name


def regressors_of(models: Iterable[str]) -> list[str]:
    """The outside regressors that any of `models` reads."""
    return sorted({name for m in models if m in BAYESIAN for name in BAYESIAN[m].regressors})
