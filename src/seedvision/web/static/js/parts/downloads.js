// Buttons that save a report.

import { download } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { t } from "../lib/text.js";
import { action } from "./feedback.js";

const FORMATS = [
  ["pdf", "PDF"],
  ["xlsx", "Excel"],
  ["html", "HTML"],
];

/** `address` is that of a run, record or comparison. A comparison is not kept, so its `request` goes along. */
export function reportButtons(address, name, { style = "", request } = {}) {
  const button = ([format, title]) =>
    action(style, [icon("download"), title], () =>
      download(`${address}/report.${format}`, `${name}.${format}`, request),
    );
  return h(
    ".line.downloads",
    { role: "group", "aria-label": t("Download the report", "下载报告") },
    FORMATS.map(button),
  );
}
