// Comparing the chosen runs: which differ, in a sentence and a table for each index.

import { call, follow, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { fixed } from "../lib/format.js";
import { OPTION_NAMES } from "../lib/option-names.js";
import { joined, phrase, t } from "../lib/text.js";
import { reportButtons } from "./downloads.js";
import { openDialog, problemNote, warningNotes } from "./feedback.js";
import { checksField, grid, readFields, selectField } from "./fields.js";

const TESTS = [
  ["tukey", "Tukey"],
  ["duncan", "Duncan"],
  ["lsd", "LSD"],
];
const LETTERS = t(
  "Those that share a letter cannot be told apart. Bars are 95% intervals.",
  "字母相同表示差异不显著。横线为 95% 置信区间。",
);
const BY_RUN = t(
  "These runs have no tag that differs, so they are compared one by one. Tag repeats alike to compare discs or speeds.",
  "所选记录没有取值不同的标签，因此逐次对比。为重复试验加上相同的标签，即可对比排种盘或速度。",
);

function varyingTags(runs) {
  const names = new Set(runs.flatMap(({ tags }) => Object.keys(tags)));
  return [...names].filter((name) => runs.some(({ tags }) => tags[name] !== runs[0].tags[name]));
}

function levelsTable({ name, levels }, unit) {
  const ends = levels.flatMap(({ mean, ci95 }) => ci95 ?? [mean]);
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const at = (value) => (100 * (value - low)) / (high - low || 1);
  const plot = ({ mean, ci95 }) =>
    h(
      ".interval",
      { title: ci95 && `${fixed(ci95[0])}–${fixed(ci95[1])}` },
      ci95 && h("i", { style: { left: `${at(ci95[0])}%`, right: `${100 - at(ci95[1])}%` } }),
      h("b", { style: { left: `${at(mean)}%` } }),
    );
  const line = (level) =>
    h(
      "tr",
      h("td", level.name),
      h("td.number", level.n),
      h("td.number", fixed(level.mean)),
      h("td", level.letters),
      h("td", plot(level)),
    );
  const head = [
    h("th", name),
    h("th.number", t("Runs", "次数")),
    h("th.number", joined([t("Mean", "均值"), unit], " ")),
    h("th"),
    h("th"),
  ];
  return h("table.levels", h("thead", h("tr", head)), h("tbody", levels.map(line)));
}

const responsePart = ({ label, unit, conclusions, factors }) =>
  h(
    "section.stack.tight",
    h("h3", phrase(label)),
    conclusions.map((sentence) => h("p", phrase(sentence))),
    factors.map((factor) => levelsTable(factor, unit)),
  );

export function openComparison(runs) {
  const tags = varyingTags(runs).map((name) => [name, name]);
  const several = runs.find(({ crops }) => crops.length > 1);
  const fields = {
    factors: checksField(OPTION_NAMES.factor, tags),
    block: selectField(OPTION_NAMES.block, [["", t("None", "无")], ...tags]),
    test: selectField(t("Letters by", "多重比较方法"), TESTS),
    crop: selectField(
      OPTION_NAMES.crop,
      several?.crops.map(({ crop }, n) => [crop, phrase(several.crop_names[n])]) ?? [],
    ),
  };
  fields.factors.value = tags.map(([name]) => name);
  fields.factors.element.hidden = !tags.length;
  fields.block.element.hidden = tags.length < 2;
  fields.crop.element.hidden = !several;
  const result = h(".stack.comparison");
  let newest = null;

  async function compare() {
    const { factors = [], ...chosen } = readFields(fields);
    const trial = {
      ...chosen,
      runs: runs.map(({ id }) => id),
      factors: factors.filter((name) => name !== chosen.block),
    };
    newest = trial;
    fill(result, h(".loading", h(".spinner")));
    const content = await call("POST", url`comparison`, trial)
      .then(follow)
      .then(({ responses, warnings }) => [
        h(".line.apart", h("p.hint", LETTERS), reportButtons(url`comparison`, "comparison", { request: trial })),
        warningNotes(warnings),
        responses.map(responsePart),
      ])
      .catch(problemNote);
    if (trial === newest) fill(result, content);
  }

  const choices = h("div", { onchange: compare }, grid(Object.values(fields)));
  openDialog(
    t(`Comparing ${runs.length} runs`, `对比 ${runs.length} 次测量`),
    !tags.length && h("p.hint", BY_RUN),
    choices,
    result,
  );
  compare();
}
