// An option whose value is places in the picture, marked there and never typed.

import { fill, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { t } from "../lib/text.js";
import { action, openDialog } from "./feedback.js";
import { removeButton } from "./fields.js";
import { pointPicker } from "./point-picker.js";

const pixels = ({ x, y }) => `${Math.round(x)},${Math.round(y)}`;

/** `shape` is "box" or "point". `fetchPicture` gives the picture to mark. */
export function markField(label, { shape, hint, prompt }, fetchPicture) {
  const control = h(".line");
  let value = "";

  function set(next) {
    value = next ?? "";
    const marked = [h("span.badge.good", t("Marked", "已标记")), removeButton(() => set(""))];
    fill(control, value ? marked : action("", [icon("pointer"), t("Mark on the picture", "在画面上标记")], mark));
  }

  async function mark() {
    const use = h("button.primary", t("Done", "完成"));
    const picker = pointPicker(() => (use.disabled = !picker.isComplete()), shape);
    picker.show(await fetchPicture());
    const dialog = openDialog(label, h("p.muted", prompt), picker.element, h(".line", use));
    use.addEventListener("click", () => {
      set(picker.points().map(pixels).join());
      dialog.close();
    });
  }

  set("");
  return {
    element: h(".field", h("span.label", label), control, h("span.hint", hint)),
    get value() {
      return value;
    },
    set value(next) {
      set(next);
    },
  };
}
