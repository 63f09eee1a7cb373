"""The tables of a comparison, for the report and the terminal."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations, zip_longest

import numpy as np

from seedvision.core.text import Text
from seedvision.experiments.comparison import RESIDUAL, Comparison, Interaction, Level, Optimum, Response, Surface, Term
from seedvision.experiments.conclusions import BY_NAME
from seedvision.report import terms
from seedvision.report.document import NO_FIGURE, Cell, Number, Table, Words, join, with_unit
from seedvision.report.sections.limits import table_of

TEST_NAMES = {
    "tukey": Text("Tukey's HSD test", "Tukey HSD 法"),
    "duncan": Text("Duncan's multiple range test", "Duncan 新复极差法"),
    "lsd": Text("Fisher's LSD test", "LSD 法"),
}
FACTOR, RESPONSE, RUN = Text("Factor", "因素"), Text("Response", "指标"), Text("Run", "试验")
_LEVEL, _MEAN = Text("Level", "水平"), Text("Mean", "均值")
_SD, _LETTERS = Text("SD", "标准差"), Text("Letters", "显著性")
_CHECK_NAMES = {"shapiro-wilk": "Shapiro–Wilk W", "brown-forsythe": "Brown–Forsythe F", "bartlett": "Bartlett χ²"}
_P_DECIMALS = 4
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_STARS = ((0.01, "**"), (0.05, "*"))


def titled(response: Response) -> Text:
    return with_unit(response.label, response.unit)


def factor_name(name: str) -> Words:
    return RUN if name == BY_NAME else name


def letters_note(comparison: Comparison) -> Text:
    test = TEST_NAMES[comparison.test]
    return Text(
        f"Means that share a letter do not differ by {test.en} at α = {comparison.alpha:g}; 'a' marks the highest.",
        f"含相同字母表示差异不显著（{test.zh}，α = {comparison.alpha:g}），a 为均值最高者。",
    )


def _decimals(values: Iterable[float], digits: int = 3) -> int:
    """Two, or enough to show `digits` digits of the largest value."""
    largest = max(map(abs, values), default=0)
    return min(max(2, digits - 1 - math.floor(math.log10(largest))), 12) if largest else 2


def _places(response: Response) -> int:
    return _decimals(level.mean for factor in response.factors.values() for level in factor.levels.values())


def _interval(ends: tuple[float, float] | None, decimals: int) -> Words:
    if ends is None:
        return NO_FIGURE
    low, high = (str(Number(end, decimals)) for end in ends)
    return Text(f"{low} to {high}" if ends[0] < 0 else f"{low}–{high}", f"{low}～{high}")


def means_table(comparison: Comparison, response: Response) -> Table:
    found = [(name, key, level) for name, factor in response.factors.items() for key, level in factor.levels.items()]
    levels, places = [level for _, _, level in found], _places(response)
    adjusted = _adjusted_notes(response, levels)
    lettered = any(level.letters for level in levels)
    columns: list[tuple[bool, Words, Sequence[Cell]]] = [
        (len(response.factors) > 1, FACTOR, [name for name, _, _ in found]),
        (True, _LEVEL if len(response.factors) > 1 else factor_name(found[0][0]), [key for _, key, _ in found]),
        (True, "n", [Number(level.n, 0) for level in levels]),
        (True, _MEAN, [Number(level.mean, places) for level in levels]),
        (lettered, _LETTERS, [level.letters or NO_FIGURE for level in levels]),
        (lettered, terms.INTERVAL, [_interval(level.ci95, places) for level in levels]),
        (bool(adjusted), Text("Plain mean", "算术均值"), [Number(level.observed_mean, places) for level in levels]),
        (any(level.n > 1 for level in levels), _SD, [Number(level.sd, places) for level in levels]),
    ]
    table = table_of(join(titled(response), Text("means", "各水平均值"), between=terms.COLON), columns)
    notes = [*([letters_note(comparison)] if lettered else []), *adjusted]
    if len(response.factors) > 1:
        notes.append(
            Text("A level's SD includes the effects of the other factors.", "各水平的标准差包含其他因素的效应。")
        )
    return Table(table.caption, table.columns, table.rows, notes)


def _adjusted_notes(response: Response, levels: Iterable[Level]) -> list[Text]:
    """Said wherever a reader who averages the data would get another figure."""
    if not any(round(level.mean - level.observed_mean, _places(response) + 1) for level in levels):
        return []
    if response.arcsine:
        how = Text("were fitted on the arcsine scale and turned back", "为反正弦尺度上的拟合均值还原所得")
    else:
        how = Text("are adjusted for unequal replication (least-squares means)", "为校正不等重复后的最小二乘均值")
    return [Text(f"Means {how.en}, so they differ from plain averages.", f"均值{how.zh}，与算术均值不同。")]


def interaction_table(response: Response, interaction: Interaction) -> Table:
    def cell(level: Level) -> str:
        spread = "" if level.sd is None else f" ± {Number(level.sd, _places(response))}"
        return f"{Number(level.mean, _places(response))}{spread} {level.letters or ''}".strip()

    names = list(response.factors[interaction.factor].levels)
    rows = [
        [f"{interaction.factor} = {name}", *(cell(at.levels[name]) for at in interaction.at.values())] for name in names
    ]
    caption = Text(
        f"{interaction.factor} at each {interaction.within}",
        f"各 {interaction.within} 水平下 {interaction.factor} 的均值",
    )
    note = Text(
        "Mean ± SD. Letters compare the means within a column.", "均值 ± 标准差。字母仅用于同列均值之间的比较。"
    )
    notes = [note, *_adjusted_notes(response, (own for at in interaction.at.values() for own in at.levels.values()))]
    return Table(
        join(titled(response), caption, between=terms.COLON), [interaction.within, *interaction.at], rows, notes
    )


def _p_cell(p: float | None) -> Cell:
    smallest = 10**-_P_DECIMALS
    return "" if p is None else f"< {smallest:g}" if p < smallest else Number(p, _P_DECIMALS)


def anova_table(response: Response) -> Table:
    lines: list[tuple[Words, Term | None]] = [
        (Text("Residual", "残差") if name == RESIDUAL else _term_name(name, response), term)
        for name, term in response.anova.items()
    ]
    if surface := response.surface:
        lines.insert(0, (Text("Model", "模型"), surface.model))
        lines += [
            (Text("Lack of fit", "失拟项"), surface.lack_of_fit),
            (Text("Pure error", "纯误差"), surface.pure_error),
        ]
    places = _decimals([response.anova[RESIDUAL].ms])
    rows: list[Sequence[Cell]] = [
        (
            name,
            Number(term.ss, places),
            Number(term.df, 0),
            Number(term.ms, places),
            "" if term.f is None else Number(term.f),
            _p_cell(term.p),
            next((stars for limit, stars in _STARS if term.p is not None and term.p < limit), ""),
        )
        for name, term in lines
        if term
    ]
    values = np.add(response.fitted, response.residuals)
    rows.append(
        (Text("Total", "总和"), Number(len(values) * values.var(), places), Number(len(values) - 1, 0), *[""] * 4)
    )
    columns = (
        Text("Source", "变异来源"),
        Text("Sum of squares", "平方和"),
        Text("df", "自由度"),
        Text("Mean square", "均方"),
        "F",
        "p",
        "",
    )
    notes = [
        Text("* p < 0.05, ** p < 0.01. Sums of squares are of type III.", "* p < 0.05，** p < 0.01。平方和为 III 型。")
    ]
    if not math.isclose(sum(term.ss for term in response.anova.values()), len(values) * values.var(), rel_tol=1e-6):
        notes.append(Text("The terms overlap, so they do not add up to the total.", "各项不正交，故其和不等于总和。"))
    if response.arcsine:
        notes.append(Text("Of the arcsine of the square root, in degrees.", "数据经反正弦平方根转换，单位为度。"))
    return Table(
        join(response.label, Text("analysis of variance", "方差分析"), between=terms.COLON), columns, rows, notes
    )


def _term_name(name: str, response: Response) -> str:
    return name if name in response.factors else name.replace(":", " × ").replace("^2", "²")


def range_table(comparison: Comparison, response: Response) -> Table:
    """Laid out as orthogonal trials are published: a column for each factor."""
    places, factors = _places(response), response.factors.values()
    lines = list(enumerate(zip_longest(*(factor.levels.values() for factor in factors)), 1))
    rows: list[Sequence[Cell]] = []
    if with_sums := comparison.balanced and not response.arcsine:
        rows += [[f"K{n}", *(Number(own.n * own.mean, places) if own else "" for own in line)] for n, line in lines]
    rows += [[f"k{n}", *(Number(own.mean, places) if own else "" for own in line)] for n, line in lines]
    rows.append([Text("Range R", "极差 R"), *(Number(factor.range, places) for factor in factors)])
    rows.append(
        [Text("Rank", "主次"), *(Number(response.factor_order.index(name) + 1, 0) for name in response.factors)]
    )
    best = Text("Best level", "优水平") if response.goal else Text("Highest level", "最高水平")
    rows.append([best, *(factor.best for factor in factors)])
    order = " > ".join(response.factor_order)
    sums = Text("K is a level's sum and k its mean", "K 为各水平之和，k 为其均值")
    en, zh = sums if with_sums else Text("k is a level's mean", "k 为各水平的均值")
    note = Text(
        f"{en}, in the order of the table of means. Order of the factors: {order}.",
        f"{zh}，水平次序同均值表。因素主次：{order}。",
    )
    caption = join(titled(response), Text("range analysis", "极差分析"), between=terms.COLON)
    return Table(caption, ["", *response.factors], rows, [note])


def checks_table(comparison: Comparison) -> Table:
    rows: list[Sequence[Cell]] = []
    for response in comparison.responses.values():
        checks = (
            (Text("Normal residuals", "残差正态性"), response.normality),
            (Text("Equal variances", "方差齐性"), response.equal_variance),
        )
        for name, check in checks if response.anova else ():
            found: Sequence[Cell] = (
                Text("Too few replicates that vary", "有差异的重复不足，未检验"),
                Number(None),
                Number(None),
            )
            if check:
                found = (_CHECK_NAMES[check.test], Number(check.statistic, 3), _p_cell(check.p))
            rows.append((response.label, name, *found))
    columns = (RESPONSE, Text("Assumption", "假定"), Text("Test", "检验方法"), Text("Statistic", "统计量"), "p")
    note = Text("A p below 0.05 speaks against the assumption.", "p < 0.05 表示该假定不成立。")
    return Table(Text("Checks of the assumptions", "方差分析的假定检验"), columns, rows, [note])


def equation(response: Response, surface: Surface) -> Text:
    """The fitted surface in the factors' own units."""
    symbols = {name: f"x{number}".translate(_SUBSCRIPTS) for number, name in enumerate(surface.linear, 1)}
    parts = [(value, symbols[name]) for name, value in surface.linear.items()]
    parts += [(2 * surface.quadratic[a][b], symbols[a] + symbols[b]) for a, b in combinations(symbols, 2)]
    parts += [(surface.quadratic[name][name], f"{symbol}²") for name, symbol in symbols.items()]
    sums = "".join(f" {'−' if value < 0 else '+'} {abs(value):.7g}\u00a0{symbol}" for value, symbol in parts)
    formula = f"{'arcsin √(y/100) (°)' if response.arcsine else 'y'} = {surface.intercept:.7g}{sums}".replace(
        "= -", "= −"
    )
    r2 = f"R² = {surface.r2:.4f}"
    return Text(
        f"{formula}, where {', '.join(f'{x} is {name}' for name, x in symbols.items())}. "
        f"{r2}; adjusted, {surface.adjusted_r2:.4f}.",
        f"{formula}。式中 {'，'.join(f'{x} 为 {name}' for name, x in symbols.items())}。{r2}，校正 R² = {surface.adjusted_r2:.4f}。",
    )


def optimum_table(comparison: Comparison, optimum: Optimum) -> Table:
    goals = {"max": Text("Highest", "最大"), "min": Text("Lowest", "最小"), None: Text("Not given", "未指定")}
    rows: list[Sequence[Cell]] = [
        (name, Text("In the tested range", "试验范围内"), Number(value, _decimals([value], 4)), "")
        for name, value in optimum.setting.items()
    ]
    for name, found in optimum.predicted.items():
        response = comparison.responses[name]
        places = _places(response)
        rows.append(
            (titled(response), goals[response.goal], Number(found.value, places), _interval(found.ci95, places))
        )
    note = Text(f"Overall desirability: {optimum.desirability:.3f}.", f"综合期望值：{optimum.desirability:.3f}。")
    columns = (Text("Factor or response", "因素或指标"), Text("Goal", "目标"), Text("Value", "取值"), terms.INTERVAL)
    return Table(Text("The best setting", "最优参数组合"), columns, rows, [note])


def data_table(comparison: Comparison) -> Table:
    grouped = [name for name in comparison.observations[0].levels if name != BY_NAME]
    places = {name: _places(response) for name, response in comparison.responses.items()}
    rows: list[Sequence[Cell]] = [
        [each.name, *(each.levels[name] for name in grouped), *(Number(each.values[n], d) for n, d in places.items())]
        for each in comparison.observations
    ]
    columns: list[Words] = [Text("Run or line", "试验或行号"), *grouped, *map(titled, comparison.responses.values())]
    return Table(Text("Data", "试验数据"), columns, rows)


def all_means_table(comparison: Comparison) -> Table:
    """Every mean as numbers, for those who draw their own figures."""
    rows: list[Sequence[Cell]] = []
    for response in comparison.responses.values():
        groups = [(name, "", factor) for name, factor in response.factors.items()]
        for each in response.interactions.values():
            groups += [(each.factor, f"{each.within} = {at}", factor) for at, factor in each.at.items()]
        for name, at, factor in groups:
            for key, level in factor.levels.items():
                figures = [
                    Number(value, _places(response)) for value in (level.mean, *(level.ci95 or (None, None)), level.sd)
                ]
                rows.append(
                    (titled(response), factor_name(name), key, at, Number(level.n, 0), *figures, level.letters or "")
                )
    ends = (Text("95% from", "95% 下限"), Text("95% to", "95% 上限"))
    return Table(
        Text("Means", "均值"), (RESPONSE, FACTOR, _LEVEL, Text("At", "条件"), "n", _MEAN, *ends, _SD, _LETTERS), rows
    )


def warnings_table(comparison: Comparison) -> Table:
    rows = [(each.name, Text(own.message, own.message_zh)) for each in comparison.observations for own in each.warnings]
    return Table(Text("Warnings of the runs", "各次试验的警告"), (RUN, Text("Warning", "警告")), rows)


def response_tables(comparison: Comparison, response: Response) -> list[Table]:
    """What there is to say of one response, in the order of a paper."""
    tables = [anova_table(response)] if response.anova else []
    if comparison.analysis == "surface":
        return tables
    tables.append(means_table(comparison, response))
    tables += [interaction_table(response, each) for each in response.interactions.values()]
    if response.has_ranges:
        tables.append(range_table(comparison, response))
    return tables
