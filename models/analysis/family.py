"""One analysis of several related models, side by side."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Self, TypeVar

from numpy.typing import ArrayLike

from models.analysis.long_run import LongRun, long_run
from models.analysis.plane import Sweep
from models.analysis.portrait import Portrait, phase_portrait
from models.analysis.stability_chart import StabilityChart, stability_chart
from models.core.errors import InputError, check_choice
from models.core.map import Map, as_series, check_generations, check_map
from models.core.results import DataFrame, Result
from models.core.work import Progress, Work, long_call, part, steps

R = TypeVar("R", bound=Result)
M = TypeVar("M")


class Comparison(dict[str, R]):
    """A result for each member of a `Family`, by its label."""

    @property
    def model(self) -> Any:
        """The first member."""
        return next(iter(self.values())).model

    def to_frame(self) -> DataFrame:
        """The members' tables one below another, with the label in the column "member"."""
        import pandas  # slow to import

        tables = {label: result.to_frame() for label, result in self.items()}
        filled = {label: table for label, table in tables.items() if len(table)} or tables
        return pandas.concat(filled, names=["member"]).reset_index(0).reset_index(drop=True)

    def __repr__(self) -> str:
        return f"Comparison({', '.join(self)})"


def labelled(symbol: str, values: Sequence[float]) -> dict[str, float]:
    """Each value by its label, with enough digits to tell them all apart."""
    digits = next(d for d in range(5, 18) if len({f"{v:.{d}g}" for v in values}) >= len({*values}))
    texts = {value: f"{value + 0:.{digits}g}" for value in values}
    ratios = {value: Fraction(value).limit_denominator(60) for value in values if abs(value) < 10}
    exact = {value: str(ratio) for value, ratio in ratios.items() if float(ratio) == value}
    if any(float(texts[value]) != value for value in exact):  # such as months, in twelfths
        texts |= exact
    return {f"{symbol} = {text}": value for value, text in texts.items()}


def each_of(members: Mapping[str, M], analysis: Callable[[M], Work[R]]) -> Work[Comparison[R]]:
    found: dict[str, R] = {}
    count = len(members)
    for k, (label, model) in enumerate(members.items()):
        found[label] = yield from part(analysis(model), k / count, (k + 1) / count)
        yield Progress((k + 1) / count, Comparison(found))
    return Comparison(found)


class Family:
    """A map at several values of one parameter, to be analysed side by side.

    Parameters
    ----------
    parameter, values : what differs between the `.members`. With neither, `model` is the only one.

    Examples
    --------
    >>> list(Family(Beddington(), "r", [1, 2]).members)
    ['r = 1', 'r = 2']
    """

    def __init__(self, model: Map, parameter: str = "", values: ArrayLike = ()) -> None:
        check_map(model)
        self.members: Mapping[str, Map] = {"This model": model}
        if parameter:
            symbol = model.axes()[check_choice("parameter", parameter, model.axes())].symbol
            self.members = {
                label: model.replace(**{parameter: value})
                for label, value in labelled(symbol, as_series("values", values).tolist()).items()
            }
        if not self.members:
            raise InputError(f"There are no values of {parameter}. Give at least one.")

    @classmethod
    def of_presets(cls, model: Map, names: Sequence[str]) -> Self:
        """The family of those of a model's presets that are named.

        Examples
        --------
        >>> Family.of_presets(Logistic(), ["2-cycle", "Chaos"]).members["Chaos"]
        Logistic(r=3.9)
        """
        family, presets = cls(model), {preset.name: preset.values for preset in model.presets}
        chosen = (check_choice("preset", name, presets) for name in names)
        family.members = {name: type(model)(**presets[name]) for name in chosen} or family.members
        return family

    @long_call
    def stability_chart(
        self,
        x: Sweep | None = None,
        y: Sweep | None = None,
        cells: int = 100,
        start: ArrayLike | None = None,
    ) -> Work[Comparison[StabilityChart]]:
        """Each member's `stability_chart`. By default over its own main parameters' sliders.

        Examples
        --------
        >>> charts = Family(Beddington(), "r", [1, 2]).stability_chart(cells=8)
        >>> charts["r = 2"].stable.shape
        (8, 8)
        """

        def chart(model: Map) -> Work[StabilityChart]:
            taken = {sweep[0] for sweep in (x, y) if sweep}
            axes = sorted(model.axes().values(), key=lambda axis: axis.name != model.focus)
            spare = ((axis.name, axis.slider) for axis in axes if axis.name not in taken)
            sweeps = [sweep or next(spare, None) for sweep in (x, y)]
            return steps(stability_chart, model, *sweeps, cells, start)

        return each_of(self.members, chart)

    @long_call
    def long_run(
        self,
        parameter: str,
        values: ArrayLike,
        start: ArrayLike | None = None,
        transient: int = 1000,
        keep: int = 840,
    ) -> Work[Comparison[LongRun]]:
        """Each member's `long_run` along another parameter.

        Examples
        --------
        >>> Family(Beddington(), "r", [1, 2]).long_run("alpha", [0.5])["r = 1"].means.round(3)
        array([[1., 0.]])
        """
        return each_of(
            self.members, lambda m: steps(long_run, m, parameter, values, start, transient, keep)
        )

    @long_call
    def phase_portrait(self, start: ArrayLike | None = None) -> Work[Comparison[Portrait]]:
        """Each member's `phase_portrait` from one start. Its figure overlays their long runs.

        Examples
        --------
        >>> Family(Logistic(), "r", [2, 3.2]).phase_portrait()["r = 2"].late.states[-1].round(6)
        array([0.5])
        """
        check_generations(next(iter(self.members.values())))
        return each_of(self.members, lambda model: steps(phase_portrait, model, start))

    def __repr__(self) -> str:
        return f"Family({', '.join(self.members)})"
