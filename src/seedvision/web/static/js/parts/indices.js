// The headline figures of a run, as cards.

import { h } from "../lib/dom.js";
import { fixed } from "../lib/format.js";
import { t } from "../lib/text.js";
import { INDEX_NAMES } from "./words.js";

const COLOURS = { qualified_pct: "qualified", multiple_pct: "multiple", miss_pct: "miss", empty_pct: "miss" };
export const INDICES_OF = {
  single: ["qualified_pct", "multiple_pct", "miss_pct", "precision_pct"],
  hill: ["qualified_pct", "count_qualified_pct", "empty_pct", "precision_pct"],
  drill: ["uniformity_cv_pct", "broken_row_pct"],
};

const range = ([low, high]) => `${fixed(low)}–${fixed(high)}`;

/** The part of a crop's figures that holds `key`. */
export const holderOf = (figures, key) =>
  [figures?.indices, figures?.hills, figures?.drill].find((part) => part && key in part);

function card(figures, key) {
  const holder = holderOf(figures, key);
  const [value, interval] = [holder?.[key] ?? null, holder?.ci95[key]];
  return h(
    ".card.index",
    { "data-index": key },
    h(".name", COLOURS[key] && h(`span.dot.${COLOURS[key]}`), INDEX_NAMES[key]),
    h(".value", fixed(value), value !== null && h("small", "%")),
    h("span.hint", interval && [t("95% interval ", "95% 置信区间 "), range(interval)]),
  );
}

/** `figures` may be null, before there are any. */
export const indexCards = (figures, mode) =>
  h(
    ".indices",
    INDICES_OF[mode].map((key) => card(figures, key)),
  );
