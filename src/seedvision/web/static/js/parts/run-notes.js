// Notes that lead to a run: one just saved, or one cut off whose video was kept.

import { call, follow, url } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/text.js";
import { action, note } from "./feedback.js";

export const reviewAddress = (id) => `#/review/${encodeURIComponent(id)}`;

export function savedNote(id) {
  const review = h("a.button.primary", { href: reviewAddress(id) }, t("Review the run", "复核本次测量"));
  return note("good", h(".line.apart", h("strong", t(`Saved as “${id}”.`, `已保存为“${id}”。`)), review));
}

export function interruptedNote(id, onDeleted) {
  async function recover() {
    const { run } = await follow(await call("POST", url`recordings/${id}/run`));
    location.hash = reviewAddress(run);
  }
  const discard = () => call("DELETE", url`recordings/${id}`).then(onDeleted);
  const text = t(
    `The live run “${id}” did not finish, but its video was kept.`,
    `实时测量“${id}”未完成，但录像已保留。`,
  );
  return note(
    "warn",
    h(
      ".line.apart",
      h("span", text),
      h(
        ".line",
        action(".compact", t("Measure the video", "从录像恢复"), recover),
        action(".compact.danger", t("Delete", "删除"), discard),
      ),
    ),
  );
}
