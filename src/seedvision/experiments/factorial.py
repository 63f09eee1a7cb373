"""One-way and factorial analysis of variance, with least-squares means and their letters."""

from collections.abc import Mapping
from itertools import combinations, product

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.experiments.comparison import Factor, Interaction, Response, Test
from seedvision.experiments.letters import letters_of
from seedvision.experiments.linear import Fit, contrasts, is_estimable, rank_of
from seedvision.experiments.scale import Measured
from seedvision.experiments.trial import Trial, listed

HIGHEST_ORDER = 3  # of interactions; higher ones join the residual
MIN_ERROR_DF = 2  # that interactions must leave
Names = tuple[str, ...]


class Design:
    """The terms that a trial can estimate: the block, the factors, and interactions where the replicates allow."""

    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self.terms: list[Names] = [(name,) for name in trial.groupings]
        self._refuse_confounded()
        if np.bincount(trial.cells(trial.factors)).max() > 1:
            for order in range(2, HIGHEST_ORDER + 1):
                self.terms += self._interactions(order)
        self.columns = self._columns(self.terms)
        self.error_df = len(trial.observations) - rank_of(self.columns)

    def _columns(self, terms: list[Names]) -> dict[str, FloatArray]:
        return {":".join(term): self._coded(term, self.trial.codes) for term in terms}

    def _coded(self, term: Names, codes: Mapping[str, np.ndarray]) -> FloatArray:
        columns = np.ones((len(codes[term[0]]), 1))
        for name in term:
            own = contrasts(len(self.trial.levels[name]))[codes[name]]
            columns = (columns[:, :, None] * own[:, None, :]).reshape(len(own), -1)
        return columns

    def _refuse_confounded(self) -> None:
        columns = self._columns(self.terms)
        if tangled := [name for name in columns if not is_estimable(columns, name)]:
            names = listed(tangled)
            raise InputError(
                f"The effects of {names.en} cannot be told apart, because their levels change together. "
                "Leave one out or add runs; for a composite design, use --surface.",
                f"{names.zh} 的水平同步变化，其效应无法区分。请去掉其中一个或补充试验；如为中心组合设计，请用 --surface。",
            )

    def _interactions(self, order: int) -> list[Names]:
        """Those with a run in every cell that are tangled with no other, if together they leave some error."""
        crossed = [
            term
            for term in combinations(self.trial.factors, order)
            if set(combinations(term, order - 1)) <= set(self.terms) and not self._empty_cells(term)
        ]
        columns = self._columns(self.terms + crossed)
        clear = [term for term in crossed if is_estimable(columns, ":".join(term))]
        left = len(self.trial.observations) - rank_of(self._columns(self.terms + clear))
        return clear if left >= MIN_ERROR_DF else []

    def _empty_cells(self, term: Names) -> list[Names]:
        seen = {tuple(each.levels[name] for name in term) for each in self.trial.observations}
        return [cell for cell in product(*(self.trial.levels[name] for name in term)) if cell not in seen]

    def warnings(self) -> list[Notice]:
        """What was left out of the model, and why."""
        found, untested = [], []
        for pair in combinations(self.trial.factors, 2):
            if cells := self._empty_cells(pair):
                empty = listed(f"{pair[0]} = {one} & {pair[1]} = {other}" for one, other in cells)
                en = f"No run has {empty.en}. The interaction is not tested, and the means assume that there is none."
                zh = f"缺少 {empty.zh} 的试验。未检验其交互作用，各均值按无交互作用估计。"
                found.append(notice("empty_cell", en, zh))
            elif pair not in self.terms:
                untested.append(" × ".join(pair))
        if untested and self.error_df:
            names = listed(untested)
            en = f"The replicates do not allow a test of {names.en}. Any interaction is counted as error or as another factor."
            zh = f"现有重复不足以检验交互作用 {names.zh}。如有交互作用，将混入误差或其他因素。"
            found.append(notice("interactions_untested", en, zh))
        return found

    def line_at(self, fixed: Mapping[str, int]) -> FloatArray:
        """The model's line at some factors' levels, averaged over the levels of all the others."""
        codes = {name: np.array([fixed.get(name, 0)]) for name in self.trial.groupings}
        return np.concatenate(
            [[1.0], *(self._coded(term, codes)[0] * (set(term) <= set(fixed)) for term in self.terms)]
        )


def analyse_factorial(design: Design, measured: Measured, test: Test, alpha: float) -> Response:
    trial, fit = design.trial, Fit(design.columns, measured.analysed)

    def compared(factor: str, fixed: Mapping[str, int]) -> Factor:
        places = [{**fixed, factor: code} for code in range(len(trial.levels[factor]))]
        means, covariance = fit.estimate(np.array([design.line_at(place) for place in places]))
        found: list[dict[str, object]] = [{"mean": measured.restored(mean)} for mean in means]
        if fit.has_error:
            variances = np.diag(covariance)
            errors = np.sqrt(np.maximum(variances[:, None] + variances - 2 * covariance, 0))
            letters = letters_of(means, errors, fit.df, test, alpha)
            for level, mean, half, own in zip(found, means, fit.half_widths(covariance), letters, strict=True):
                level.update(ci95=measured.interval(mean, half), letters=own)
        members = [np.all([trial.codes[name] == code for name, code in place.items()], axis=0) for place in places]
        levels = (measured.observed(chosen).model_copy(update=own) for chosen, own in zip(members, found, strict=True))
        return measured.factor(dict(zip(trial.levels[factor], levels, strict=True)))

    def crossed(*pair: str) -> Interaction:
        factor, within = sorted(pair, key=trial.is_numeric)  # discs at each speed, whichever was named first
        at = {level: compared(factor, {within: code}) for code, level in enumerate(trial.levels[within])}
        return Interaction(factor=factor, within=within, at=at)

    return measured.response(
        {factor: compared(factor, {}) for factor in trial.factors},
        anova=fit.anova(),
        interactions={":".join(term): crossed(*term) for term in design.terms if len(term) == 2},
        **fit.checks(trial.cells(trial.factors), blocked=bool(trial.block)),
    )
