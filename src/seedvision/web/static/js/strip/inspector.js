// What is selected on the strip, in words, with the buttons that settle it.

import { h } from "../lib/dom.js";
import { fixed } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { t } from "../lib/text.js";

const metres = (mm) => fixed(mm / 1000, 3);

function seedWords({ id, flags, along_mm: alongMm }) {
  const title = t(`Seed ${id} at ${metres(alongMm)} m`, `${id} 号种子，位于 ${metres(alongMm)} m`);
  if (flags.includes("maybe_two"))
    return [
      title,
      t("Counted once, but it may be two. If so, add the other.", "按一粒计，但可能是两粒。如是两粒，请添加另一粒。"),
    ];
  if (flags.includes("doubtful")) return [title, t("Counted, but it may not be a seed.", "已计入，但可能不是种子。")];
  if (flags.includes("added")) return [title, t("Added by hand. Drag it to move it.", "人工添加。可拖动调整位置。")];
  return [title, flags.includes("moved") ? t("Moved by hand.", "已人工移动。") : null];
}

function words(selected) {
  if (selected.type === "seed") return seedWords(selected);
  if (selected.type === "stray") {
    return selected.kind
      ? [t("Is this a seed?", "这是种子吗？"), t("It was too faint to count.", "特征不明显，未计入。")]
      : [
          t("Off the row", "偏离种行"),
          t("It lies too far from every row, so it is not counted.", "距各种行都较远，未计入。"),
        ];
  }
  const [length, place] = [fixed(selected.spacing_mm), metres(selected.start_mm)];
  return selected.kind === "miss"
    ? [
        t(`Miss: ${length} mm at ${place} m`, `漏播：粒距 ${length} mm，位于 ${place} m`),
        t("If a seed in the gap was overlooked, add it.", "如间隙中有未识别的种子，请添加。"),
      ]
    : [
        t(`Multiple: ${length} mm at ${place} m`, `重播：粒距 ${length} mm，位于 ${place} m`),
        t("If one is not a seed, click it and delete it.", "如其中之一不是种子，请点击并删除。"),
      ];
}

/** The corrections that Enter and Delete stand for, where they apply. */
export function decisions(selected) {
  if (selected?.type === "seed") {
    return {
      accept: selected.kind && { action: "confirm", seed_id: selected.id },
      reject: { action: "delete", seed_id: selected.id },
    };
  }
  if (selected?.type !== "stray") return {};
  const place = { x_mm: selected.x, y_mm: selected.y };
  return { accept: { action: "add", ...place }, reject: selected.kind && { action: "dismiss", ...place } };
}

export function inspector(selected, scene, onDecide) {
  if (!selected)
    return h(
      "p.muted",
      scene.stops.length
        ? t(
            "Click a seed to check it, or press Next to go through the marked places.",
            "点击种子可查看详情，或按“下一个”逐处检查。",
          )
        : t("Click a seed to check it.", "点击种子可查看详情。"),
    );
  const [title, advice] = words(selected);
  const { accept, reject } = decisions(selected);
  const isSeed = selected.type === "seed";
  const fallback = isSeed && t("Drag it to move it.", "可拖动调整位置。");
  return [
    h(
      "div",
      h(".line", selected.kind && h(`span.dot.${selected.kind}`), h("strong", title)),
      scene.hasPicture && h("p.hint", advice ?? fallback),
    ),
    h(
      ".line",
      accept &&
        h(
          "button",
          { onclick: () => onDecide(accept) },
          icon("check"),
          isSeed ? t("It is one seed", "确认是一粒种子") : t("Count it", "计为种子"),
        ),
      reject &&
        h(
          "button.danger",
          { onclick: () => onDecide(reject) },
          icon("trash"),
          isSeed ? t("Delete seed", "删除种子") : t("Not a seed", "不是种子"),
        ),
    ),
  ];
}
