// What Review and Runs show before anything has been measured.

import { h } from "../lib/dom.js";
import { t } from "../lib/text.js";
import { emptyState } from "./feedback.js";

export const noRuns = () =>
  emptyState(
    "list",
    t("No runs yet", "还没有测量记录"),
    h(
      "p.muted",
      t(
        "Measure a video, photos or a table, or start the camera at the rig.",
        "请先测量视频、照片或数据表，或在试验台上实时测量。",
      ),
    ),
    h(
      ".line",
      h("a.button.primary", { href: "#/new" }, t("New run", "新建测量")),
      h("a.button", { href: "#/live" }, t("Live", "实时测量")),
    ),
  );
