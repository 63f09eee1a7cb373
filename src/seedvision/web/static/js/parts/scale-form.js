// Choosing how pixels become millimetres.

import { Problem } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { recall, remember } from "../lib/memory.js";
import { CONTROL_NAMES, SCALE_NAMES } from "../lib/option-names.js";
import { t } from "../lib/text.js";
import { rigImport } from "./rig-import.js";
import { choiceField, grid, lengthField, numberField, readFields, restoreFields, selectField } from "./fields.js";
import { printLink } from "./printables.js";
import { pointPicker } from "./point-picker.js";
import { action } from "./feedback.js";

const ICONS = { points: "points", rig: "camera", marker: "marker", tape: "tape", coin: "coin", known: "number" };
const KINDS = Object.entries(SCALE_NAMES).map(([kind, name]) => [kind, name, ICONS[kind]]);
const PROMPTS = [
  t(
    "Click one end of a known length, such as a mark on a ruler. Zoom in to be exact.",
    "请点击一段已知长度的一端（如直尺上的刻度）。放大后点击更准确。",
  ),
  t("Now click the other end. The further apart, the better.", "再点击另一端。两点相距越远越好。"),
  t("Drag a point to adjust it, then type the distance between the two.", "可拖动两点微调，然后填写两点间的实际距离。"),
];
const TICKS = [
  ["tape", t("Read it from the picture", "从画面自动识别")],
  ["tape:1mm", "1 mm"],
  ["tape:2mm", "2 mm"],
  ["tape:5mm", "5 mm"],
  ["tape:10mm", "10 mm"],
  ["tape:in", t("Inches", "英寸")],
];

function need(value, en, zh) {
  if (!value) throw new Problem(t(en, zh));
  return value;
}

/** `memory` names the form, so that the last choice is offered again. `retake` fetches a new picture, if there is one. */
export function scaleForm(setup, memory, retake) {
  const prompt = h("p.muted");
  const picker = pointPicker(() => fill(prompt, picker.element.hidden ? null : PROMPTS[picker.points().length]));
  const fields = {
    kind: choiceField(null, KINDS, "tiles"),
    distance: lengthField(t("Distance between the points", "两点间的实际距离")),
    rig: selectField(t("Rig", "试验台标定"), []),
    marker: lengthField(t("Side of the black square", "黑色方块的边长")),
    tape: selectField(CONTROL_NAMES.tick, TICKS),
    coin: lengthField(t("Coin's diameter", "硬币直径")),
    known: numberField(t("Scale", "比例尺"), { unit: t("mm per pixel", "mm/像素") }),
  };
  const offerRigs = (names, chosen = fields.rig.value) => {
    fields.rig.offer(names.length ? names.map((name) => [name, name]) : [["", t("None saved yet", "尚无已存标定")]]);
    fields.rig.value = chosen;
  };
  const useRig = (name) => {
    setup.rigs = [...new Set([...setup.rigs, name])];
    offerRigs(setup.rigs, name);
    fields.kind.value = "rig";
    showPanel();
  };
  const newPicture =
    retake && action(".compact", t("Take a new picture", "重新取图"), async () => picker.show(await retake()));
  const hint = (en, zh, ...more) => h("p.hint", t(en, zh), " ", more);
  const panels = {
    points: [h(".line.apart", prompt, newPicture), picker.element, grid(fields.distance)],
    rig: [
      grid(fields.rig),
      hint(
        "The most exact choice for a fixed camera. Calibrate once on the Live screen, or",
        "固定相机时最准确。可在“实时测量”页面标定一次，或",
        rigImport(useRig),
      ),
    ],
    marker: [
      grid(fields.marker),
      hint(
        "Lay cards flat beside the row. They also correct a tilted view.",
        "将标记卡平放在种行旁，还可校正拍摄倾斜。",
        printLink("marker-cards"),
      ),
    ],
    tape: [
      grid(fields.tape),
      hint("Lay the tape flat along the row, with its ticks in focus.", "将卷尺沿种行平放，刻度须清晰。"),
    ],
    coin: [
      grid(fields.coin),
      hint("A coin is small: cards or a tape give a more exact scale.", "硬币较小，用标记卡或卷尺更准确。"),
    ],
    known: [grid(fields.known)],
  };
  const shown = Object.entries(panels).map(([kind, content]) => [kind, h(".stack.tight", content)]);
  function showPanel() {
    for (const [kind, panel] of shown) panel.hidden = kind !== fields.kind.value;
  }

  const options = {
    points() {
      need(
        picker.isComplete(),
        "Click two points on the picture to set the scale.",
        "请在画面上点击两点以确定比例尺。",
      );
      const length = need(
        fields.distance.value,
        "Type the distance between the two points.",
        "请填写两点间的实际距离。",
      );
      need(!/,\d{3}|,.*,/.test(length), "Type the distance with no comma.", "距离中请不要使用逗号。");
      const pixels = picker.points().flatMap(({ x, y }) => [x.toFixed(2), y.toFixed(2)]);
      return { scale: `points:${pixels},${length.replace(",", ".")}` };
    },
    rig: () => ({
      calibration: need(
        fields.rig.value,
        "No rig is saved yet. Choose another kind of scale.",
        "尚无已存标定，请另选比例尺。",
      ),
    }),
    marker: () => ({
      scale: `marker:${need(fields.marker.value, "Type the side of the card's black square.", "请填写标记卡黑色方块的边长。")}`,
    }),
    tape: () => ({ scale: fields.tape.value }),
    coin: () => ({ scale: `coin:${need(fields.coin.value, "Type the coin's diameter.", "请填写硬币直径。")}` }),
    known: () => ({
      scale: `${need(fields.known.value, "Type the scale in mm per pixel.", "请填写比例尺（mm/像素）。")}mm/px`,
    }),
  };

  offerRigs(setup.rigs);
  restoreFields(fields, { marker: "80mm", ...recall(memory, {}) });
  picker.show(null);
  showPanel();
  const onchange = () => {
    showPanel();
    // The distance goes with its points. Offered again, it could pass for that of two others.
    remember(memory, { ...recall(memory, {}), ...readFields(fields), distance: undefined });
  };
  return {
    element: h(
      ".stack",
      { onchange },
      fields.kind.element,
      shown.map(([, panel]) => panel),
    ),
    showPicture(picture) {
      fields.distance.value = "";
      picker.show(picture);
    },
    offerRigs,
    useRig,
    /** The scale as options for a run. Throws a Problem that says what is still missing. */
    options: () => options[fields.kind.value](),
    optionsSoFar() {
      try {
        return this.options();
      } catch {
        return {};
      }
    },
  };
}
