// A verdict against a standard: the sentence, then each item against its limit.

import { h } from "../lib/dom.js";
import { inFormWords } from "../lib/form-words.js";
import { joined, phrase, t } from "../lib/text.js";
import { note } from "./feedback.js";

const TONES = { pass: "good", fail: "bad", incomplete: "warn", not_covered: "warn" };

/** Anything with a `result` and its `words`. */
export const resultBadge = ({ result, words }) =>
  h(`span.badge${TONES[result] ? `.${TONES[result]}` : ""}`, phrase(words));

export function verdictNote({ result, words, summary }, title) {
  const heading = joined([title && phrase(title), phrase(words)]);
  return note(result === "incomplete" ? "info" : TONES[result], h("strong", heading), h("p", phrase(summary)));
}

/** A note has a line of its own, since beside the figures it would be a few words wide. */
function itemRows(item, withMachine) {
  const whose = joined([withMachine && item.machine, item.crop && phrase(item.crop)]);
  const figures = h(
    item.note ? "tr.noted" : "tr",
    h("td", phrase(item.name), item.unit && ` (${item.unit})`, h(".hint", whose)),
    h("td.number", item.value),
    h("td.number", item.limit),
    h("td", resultBadge(item)),
  );
  return [figures, item.note && h("tr", h("td.hint", { colspan: 4 }, inFormWords(item.note)))];
}

export function verdictTable(items) {
  const head = [
    h("th", t("Item", "项目")),
    h("th.number", t("Value", "结果")),
    h("th.number", t("Limit", "指标")),
    h("th", t("Result", "判定")),
  ];
  const several = new Set(items.map(({ machine }) => machine).filter(Boolean)).size > 1;
  const rows = items.map((item) => itemRows(item, several));
  return h(".scroll", h("table", h("thead", h("tr", head)), h("tbody", rows)));
}
