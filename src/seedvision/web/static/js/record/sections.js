// The parts of the test record's form, drawn from the standard's own description of them.

import { h } from "../lib/dom.js";
import { joined, phrase, t } from "../lib/text.js";
import { grid } from "../parts/fields.js";
import { boundControl } from "./controls.js";

export class Sections {
  /** `crops` are those tested together; for a test of one crop there are none. */
  constructor(form, draft, offers, crops) {
    Object.assign(this, { form, draft, offers, crops });
  }

  test() {
    const { setup, crop } = this.form;
    const perCrop = crop.filter(({ key }) => key !== "crop" && key !== "like");
    return [
      this.#grid([...setup, ...(this.crops.length ? [] : crop)], []),
      this.crops.map((name) => [h("h3", this.#cropName(name)), this.#grid(perCrop, ["crops", name])]),
    ];
  }

  machine(n) {
    const under = ["machine", n];
    const own = (field) => field.per_crop && this.crops.length > 0;
    const [name, ...whole] = this.form.machine.filter((field) => !own(field));
    const inspected = this.draft.get(["lot"]) || this.draft.get(["factory"]);
    return [
      this.#grid([name], under),
      this.crops.map((crop) => [
        h("h3", this.#cropName(crop)),
        this.#items(this.form.machine.filter(own), [...under, crop]),
      ]),
      this.crops.length > 0 && h("h3", t("The whole machine", "整机")),
      this.#items(whole, under),
      inspected &&
        this.form.inspection.length > 0 && [
          h("h3", t("Inspected items", "检验项目")),
          this.#grid(this.form.inspection, under),
        ],
    ];
  }

  extras() {
    return [
      this.#fold(t("Identification, for the head of the report", "报告信息（单位、型号、日期等）"), this.form.info, []),
      this.#fold(t("Test conditions", "试验条件"), this.form.conditions, []),
    ];
  }

  #cropName(name) {
    return this.offers.crops.find(([id]) => id === name)?.[1] ?? name;
  }

  #control(field, under) {
    return boundControl(field, under, this.draft, this.offers);
  }

  #grid(fields, under) {
    return grid(fields.map((field) => this.#control(field, under)));
  }

  /** Closed, unless something in it is filled in. */
  #fold(title, fields, under, hint) {
    const open = fields.some(({ key }) => this.draft.get([...under, ...key.split(".")]) !== undefined);
    return h(
      "details",
      { open },
      h("summary", title),
      h(".stack.tight", hint && h("p.hint", hint), this.#grid(fields, under)),
    );
  }

  #items(fields, under) {
    const item = (field) => {
      const hint = joined(
        [t("Leave the figure above empty.", "上方的数值请留空。"), field.readings_hint && phrase(field.readings_hint)],
        " ",
      );
      const readings =
        field.readings.length > 0 &&
        this.#fold(t("Or enter raw readings", "或填写原始读数"), field.readings, under, hint);
      return h(field.kind === "paths" ? "div" : ".item", this.#control(field, under), readings);
    };
    return h(".items", fields.map(item));
  }
}
