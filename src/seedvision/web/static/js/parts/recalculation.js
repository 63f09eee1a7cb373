// Working a saved run out again under other options, without measuring its pictures again.

import { call, follow, url } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { CONTROL_NAMES } from "../lib/option-names.js";
import { t } from "../lib/text.js";
import { action, openDialog } from "./feedback.js";
import { optionsForm } from "./options-form.js";
import { reviewAddress } from "./run-notes.js";

const EXPLANATION = t(
  "This makes a new run from the same seeds and corrections, and keeps the old one. An option left empty stays as it was.",
  "将用相同的种子和人工修正生成一条新记录，原记录保留。留空的参数保持不变。",
);

export function openRecalculation(setup, run) {
  const { mode, seed, target_mm: targetMm, per_hill: perHill } = run.result.settings;
  const standard = run.result.verdict?.standard.id;
  const values = {
    mode,
    seed,
    target: targetMm && `${targetMm}mm`,
    per_hill: perHill,
    standard,
    name: `${run.name} (2)`,
  };
  const [options, errors] = [optionsForm(setup, "saved", { values }), h("div")];

  async function recalculate() {
    const chosen = options.options();
    if (perHill && chosen.mode !== "hill") chosen.per_hill = 1;
    const result = await follow(await call("POST", url`runs`, { run: run.id, options: chosen }));
    location.hash = reviewAddress(result.run);
  }

  const go = action(".primary", t("Work out again", "重新计算"), recalculate, errors);
  openDialog(CONTROL_NAMES.recalculate, h("p.hint", EXPLANATION), options.element, errors, h(".line", go));
}
