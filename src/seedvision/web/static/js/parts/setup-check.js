// The set-up check: is the picture good enough to measure by, and if not, what to change.

import { call, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { inFormWords } from "../lib/form-words.js";
import { OPTION_NAMES } from "../lib/option-names.js";
import { phrase, t } from "../lib/text.js";
import { action, warningNotes } from "./feedback.js";
import { quantityField } from "./fields.js";

const LOOKS = { ok: ["good", "check"], warn: ["warn", "warning"], bad: ["bad", "close"], unknown: ["info", "info"] };

function itemLine({ state, title, value, advice }) {
  const [tone, iconName] = LOOKS[state];
  return h(
    `li.${tone}`,
    icon(iconName),
    h("div", h("strong", phrase(title)), " ", h("span.muted", value), h("p.small", inFormWords(advice))),
  );
}

/** `options` gives the run's options as far as they are filled in. */
export function setupCheck(options) {
  const speed = quantityField(OPTION_NAMES.belt_speed, ["km/h", "m/s"]);
  const [list, errors] = [h("ul.checklist", { hidden: true }), h(".stack.tight")];
  async function check() {
    const { items, warnings } = await call("POST", url`live/check`, {
      options: { ...options(), ...(speed.value && { belt_speed: speed.value }) },
    });
    fill(list, items.map(itemLine)).hidden = false;
    fill(errors, warningNotes(warnings));
  }
  return h(
    "section.card.stack",
    h(
      "div",
      h("h2", t("Set-up check", "拍摄条件检查")),
      h(
        "p.hint",
        t(
          "Put a few seeds on the belt, in view of the camera, and give the speed you plan.",
          "请在相机视野内的输送带上放几粒种子，并填写计划的速度。",
        ),
      ),
    ),
    h(".line.bottom", speed.element, action("", t("Check", "检查"), check, errors)),
    errors,
    list,
  );
}
