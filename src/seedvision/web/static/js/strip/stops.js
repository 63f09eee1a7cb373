// Stepping through the places that deserve a look: doubtful seeds, multiples and misses.

import { fill, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { t } from "../lib/text.js";

const KINDS = { doubtful: t("Doubtful", "存疑"), multiple: t("Multiples", "重播"), miss: t("Misses", "漏播") };

export function stopper(mode, onGo) {
  let [all, only, here, selected] = [[], null, -Infinity, null];
  const listed = () => all.filter(({ kind }) => !only || kind === only);
  const position = h("span.position");
  const previous = h("button", { onclick: () => step(-1) }, icon("left"), t("Previous", "上一个"));
  const next = h("button", { onclick: () => step(1) }, t("Next", "下一个"), icon("right"));
  const counts = Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, h("strong")]));
  const filters = Object.entries(KINDS).map(([kind, name]) =>
    h(
      "button.compact",
      { "data-kind": kind, hidden: mode === "drill" && kind !== "doubtful", onclick: () => choose(kind) },
      h(`span.dot.${kind}`),
      name,
      counts[kind],
    ),
  );

  function choose(kind) {
    only = only === kind ? null : kind;
    if (only && listed().length) onGo(listed()[0]);
    refresh();
  }

  /** From the selected stop if it is one; otherwise from the last place looked at. Both ends wrap round. */
  function step(direction) {
    const stops = listed();
    if (!stops.length) return;
    const at = stops.indexOf(selected);
    const beyond = direction > 0 ? stops.findIndex(({ x }) => x > here) : stops.findLastIndex(({ x }) => x < here);
    const wrapped = beyond >= 0 ? beyond : Math.min(direction, 0);
    onGo(stops.at((at >= 0 ? at + direction : wrapped) % stops.length));
  }

  function refresh() {
    const stops = listed();
    for (const button of filters) {
      const { kind } = button.dataset;
      fill(counts[kind], all.filter((stop) => stop.kind === kind).length);
      button.ariaPressed = String(kind === only);
    }
    fill(position, `${stops.indexOf(selected) + 1 || "–"} / ${stops.length}`);
    previous.disabled = next.disabled = !stops.length;
  }

  return {
    element: h(".line.apart.stops", h(".line", filters), h(".line.steps", previous, position, next)),
    step,
    update(stops, selection) {
      [all, selected, here] = [stops, selection, selection?.x ?? here];
      refresh();
    },
  };
}
