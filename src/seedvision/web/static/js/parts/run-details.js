// The cards under the strip: spacing classes, plain statistics, the disc, and what a person has corrected.

import { h } from "../lib/dom.js";
import { counted, fixed, trimmed } from "../lib/format.js";
import { joined, phrase, t } from "../lib/text.js";
import { note } from "./feedback.js";
import { holderOf } from "./indices.js";
import { INDEX_NAMES, METHODS } from "./words.js";

const CLASSES = [
  ["c1", "multiple", t("Up to 0.5 × target", "≤ 0.5 倍理论粒距")],
  ["c2", "qualified", t("0.5 to 1.5", "0.5–1.5 倍")],
  ["c3", "miss", t("1.5 to 2.5", "1.5–2.5 倍")],
  ["c4", "miss", t("2.5 to 3.5", "2.5–3.5 倍")],
  ["c5", "miss", t("Above 3.5", "> 3.5 倍")],
];
const STATISTICS = [
  ["mean_mm", t("Mean spacing", "平均粒距"), "mm"],
  ["sd_mm", t("Standard deviation", "粒距标准差"), "mm"],
  ["mean_qualified_mm", t("Mean qualified spacing", "合格粒距平均值"), "mm"],
  ["seeds_per_m", t("Seeds per metre", "每米粒数"), ""],
  ["seeds_per_ha", t("Seeds per hectare", "每公顷粒数"), "", 0],
  ["lateral_sd_mm", t("Sideways scatter", "横向偏移标准差"), "mm"],
];
const CORRECTIONS = {
  added: (n) => t(`${n} added`, `添加 ${n}`),
  moved: (n) => t(`${n} moved`, `移动 ${n}`),
  deleted: (n) => t(`${n} deleted`, `删除 ${n}`),
  confirmed: (n) => t(`${n} confirmed`, `确认 ${n}`),
  excluded_stretches: (n) => t(`${n} left out`, `排除区段 ${n}`),
};
const DISC_TONES = { faulty: "bad", sound: "good", unknown: "warn", not_applicable: "info" };

const card = (title, ...content) => h("section.card.stack.tight", h("h2", title), content);

const bar = (selector, name, count, total) =>
  h(
    selector,
    h("span", name),
    h("div", h("i", { style: { width: `${(100 * count) / (total || 1)}%` } })),
    h("strong", count),
  );

/** How many hills, or segments of a drilled row, hold each number of seeds. */
export function countsCard({ hills, drill }, cropName) {
  if (!hills && !drill) return null;
  const title = hills
    ? t("Holes by their number of seeds", "各穴粒数的穴数")
    : t("100 mm segments by their number of seeds", "各粒数的 100 mm 区段数");
  const [{ histogram }, total] = hills ? [hills, hills.total] : [drill, drill.segments];
  return card(
    joined([cropName, title]),
    Object.entries(histogram).map(([seeds, count]) => bar(".bar", counted(Number(seeds), "seed", "粒"), count, total)),
  );
}

export function correctionsText(counts) {
  const made = Object.entries(CORRECTIONS).filter(([key]) => counts[key]);
  return made.length
    ? joined(
        [
          t("Corrections: ", "人工修正："),
          joined(
            made.map(([key, words]) => words(counts[key])),
            ", ",
          ),
        ],
        "",
      )
    : null;
}

export function classesCard({ indices, iso7256 }, cropName) {
  if (!indices) return null;
  const { counts } = indices;
  const bars = CLASSES.map(([key, kind, name]) => bar(`.bar.${kind}`, name, counts[key], counts.spacings));
  const byIso = (key) => joined([INDEX_NAMES[key], `${fixed(iso7256[key])}%`], " ");
  const beside =
    iso7256 &&
    h(
      "p.hint",
      t("By ISO 7256-1: ", "按 ISO 7256-1："),
      joined(["qualified_pct", "multiple_pct", "miss_pct"].map(byIso)),
    );
  return card(
    joined([cropName, t("Spacings by class", "各区段粒距数")]),
    bars,
    h("p.hint", t("Index method: ", "指数计算方法："), METHODS[indices.method]),
    beside,
  );
}

export function statisticsCard({ spacing, length_mm: lengthMm }, cropName) {
  if (!spacing) return null;
  const line = (name, value) => h("tr", h("td", name), h("td.number", value));
  const known = STATISTICS.filter(([key]) => spacing[key] !== null);
  const lines = known.map(([key, name, unit, digits]) => line(name, `${fixed(spacing[key], digits)} ${unit}`));
  return card(
    joined([cropName, t("Statistics", "统计量")]),
    h("table.plain", h("tbody", line(t("Length measured", "测量长度"), `${trimmed(lengthMm / 1000, 2)} m`), lines)),
  );
}

let drawingUrls = [];

/** The diagnosis of the disc, with the report's drawings. As pictures they can run nothing. */
export function discCard(disc) {
  drawingUrls.forEach((url) => URL.revokeObjectURL(url));
  drawingUrls = [];
  if (!disc) return null;
  const urlOf = (svg) => {
    drawingUrls.push(URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })));
    return drawingUrls.at(-1);
  };
  const picture = ({ en, zh }) =>
    h(
      ".scroll",
      h("img.disc", { src: t(urlOf(en), urlOf(zh)), alt: t("The disc, cell by cell", "排种盘各型孔示意图") }),
    );
  const lines = disc.lines.map((line) => h("p", phrase(line)));
  return card(
    phrase(disc.title),
    note(DISC_TONES[disc.status], lines),
    disc.drawings.map(picture),
    disc.hint && h("p.hint", phrase(disc.hint)),
  );
}

/** Each row's own figures, when there is more than one row. */
export function rowsCard({ rows, strip_gap_mm: gapMm }, keys) {
  if (rows.length < 2) return null;
  const head = h(
    "tr",
    h("th", t("Row", "行")),
    h("th.number", t("Seeds", "粒数")),
    keys.map((key) => h("th.number", INDEX_NAMES[key], " (%)")),
  );
  const line = (row) =>
    h(
      "tr",
      h("td", row.name),
      h("td.number", row.seed_count),
      keys.map((key) => h("td.number", fixed(holderOf(row, key)?.[key]))),
    );
  const gap = gapMm !== null && h("p.hint", t("Gap between the strips: ", "带间距："), `${fixed(gapMm, 0)} mm`);
  return card(t("Row by row", "各行结果"), h(".scroll", h("table", h("thead", head), h("tbody", rows.map(line)))), gap);
}
