// What is being tested: seed, target, standard, and the rarer options.

import { Problem } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { recall, remember } from "../lib/memory.js";
import { OPTION_NAMES as NAMES } from "../lib/option-names.js";
import { phrase, t } from "../lib/text.js";
import {
  choiceField,
  grid,
  lengthField,
  numberField,
  quantityField,
  readFields,
  restoreFields,
  selectField,
  textField,
} from "./fields.js";
import { markField } from "./mark-field.js";
import { METHODS, MODES } from "./words.js";

const AUTOMATIC = ["", t("Automatic", "自动")];
const PICTURES = ["video", "photos", "live"];
// Options that only some inputs have.
const ONLY_FOR = {
  camera: ["video", "photos"],
  camera_height: PICTURES,
  seed_size: PICTURES,
  rows: PICTURES,
  region: PICTURES,
  example: ["video", "photos"],
  readout: ["video", "live"],
  start: ["video"],
  end: ["video"],
  unit: ["table"],
  values: ["table"],
  column: ["table"],
  sheet: ["table"],
  encoding: ["table"],
};
const ONLY_IN_MODE = {
  target: ["single", "hill"],
  per_hill: ["hill"],
  hill_gap: ["hill"],
  hill_tolerance: ["hill"],
  row_length: ["drill"],
};
// Only options that stay in view are offered again: a forgotten one under "More options" would change a result unseen.
const REMEMBERED = ["seed", "target", "standard", "mode", "per_hill"];

export const standardChoices = (setup) => setup.standards.map(({ id, title }) => [id, phrase(title)]);

function mainFields(setup) {
  const seeds = setup.seeds.map(({ id, name }) => [id, phrase(name)]);
  return {
    mode: choiceField(NAMES.mode, Object.entries(MODES)),
    seed: selectField(NAMES.seed, [["", t("Other, or not known", "其他或未知")], ...seeds]),
    target: lengthField(NAMES.target, { hint: t("What the planter is set to", "播种机设定的粒距或穴距") }),
    per_hill: numberField(NAMES.per_hill, { hint: t("Gives the hills with the right count", "用于计算穴粒数合格率") }),
    standard: selectField(NAMES.standard, [
      ["", t("None: figures only", "不判定，仅计算指标")],
      ...standardChoices(setup),
    ]),
    name: textField(NAMES.name, { placeholder: t("Optional", "选填") }),
  };
}

const rarerFields = (fetchPicture) => ({
  method: selectField(NAMES.method, [AUTOMATIC, ...Object.entries(METHODS)]),
  hill_tolerance: numberField(NAMES.hill_tolerance, { placeholder: "1" }),
  hill_gap: numberField(NAMES.hill_gap, { placeholder: "0.4", unit: t("× target", "倍穴距") }),
  row_length: lengthField(NAMES.row_length),
  row_width: lengthField(NAMES.row_width, { hint: t("Gives seeds per hectare", "用于计算每公顷粒数") }),
  machine_rows: numberField(NAMES.machine_rows),
  cells: numberField(NAMES.cells, { hint: t("Finds a faulty cell", "用于查找有问题的型孔") }),
  rpm: numberField(NAMES.rpm, { unit: "r/min" }),
  belt_speed: quantityField(NAMES.belt_speed, ["km/h", "m/s"]),
  layout: textField(NAMES.layout, {
    placeholder: t("soybean:4:100mm,maize:2:150mm", "大豆:4:100mm,玉米:2:150mm"),
    hint: t("Crop:rows:target for each strip", "每带写作 作物:行数:粒距"),
  }),
  camera: selectField(NAMES.camera, [
    AUTOMATIC,
    ["fixed", t("Fixed over a belt", "固定在输送带上方")],
    ["carried", t("Carried along the row", "手持沿行拍摄")],
  ]),
  camera_height: lengthField(NAMES.camera_height, {
    hint: t("Corrects for the seed's own height", "用于校正种子高度引起的误差"),
  }),
  seed_size: lengthField(NAMES.seed_size),
  rows: numberField(NAMES.rows),
  region: markField(
    NAMES.region,
    {
      shape: "box",
      hint: t("The rest is left out", "区域以外不参与测量"),
      prompt: t("Click two opposite corners of the part to measure.", "请点击测量区域的两个对角。"),
    },
    fetchPicture,
  ),
  example: markField(
    NAMES.example,
    {
      shape: "point",
      hint: t("Helps where seeds are hard to tell from soil", "种子与土壤难以区分时使用"),
      prompt: t("Zoom in and click the centre of one clear seed.", "请放大画面，点击一粒清晰种子的中心。"),
    },
    fetchPicture,
  ),
  readout: quantityField(NAMES.readout, ["ms"]),
  start: quantityField(NAMES.start, ["s"], { hint: t("Leaves out the meter's spin-up", "可跳过排种器启动阶段") }),
  end: quantityField(NAMES.end, ["s"]),
  unit: selectField(NAMES.unit, [AUTOMATIC, ...["mm", "cm", "m", "in"].map((unit) => [unit, unit])]),
  values: selectField(NAMES.values, [
    AUTOMATIC,
    ["spacings", t("Spacings", "粒距")],
    ["positions", t("Tape readings", "卷尺读数（位置）")],
    ["hill-counts", t("Seeds per hill", "每穴粒数")],
  ]),
  column: textField(NAMES.column),
  sheet: textField(NAMES.sheet),
  encoding: selectField(NAMES.encoding, [
    AUTOMATIC,
    ["utf-8", "UTF-8"],
    ["gb18030", "GBK / GB 18030"],
    ["cp1252", "Windows-1252"],
  ]),
});

/**
 * `kind` is video, photos, table, live or saved. `extra` is a control to put among the rarer options, `values` are
 * those of a saved run, and `fetchPicture` gives the picture on which to mark.
 */
export function optionsForm(setup, kind, { extra, values, fetchPicture } = {}) {
  const [main, rarer] = [mainFields(setup), rarerFields(fetchPicture)];
  const fields = { ...main, ...rarer };
  const more = h("details", h("summary", t("More options", "更多选项")), grid(Object.values(rarer), extra ?? []));

  function refresh() {
    for (const [name, kinds] of Object.entries(ONLY_FOR)) fields[name].element.hidden = !kinds.includes(kind);
    for (const [name, modes] of Object.entries(ONLY_IN_MODE))
      fields[name].element.hidden = !modes.includes(main.mode.value);
  }

  function onchange() {
    refresh();
    if (!values) remember("options", Object.fromEntries(REMEMBERED.map((name) => [name, fields[name].value])));
  }

  restoreFields(fields, values ?? recall("options", {}));
  // A saved run's seed and standard can be changed but not taken away.
  for (const { input, value } of values ? [main.seed, main.standard] : []) input.options[0].disabled = Boolean(value);
  refresh();
  return {
    element: h(".stack", { onchange }, grid(Object.values(main)), more),
    /** For another input, on which the old marks mean nothing. */
    setKind(next) {
      kind = next;
      rarer.region.value = rarer.example.value = "";
      refresh();
    },
    /** What is filled in so far. */
    options: () => readFields(fields),
    /** The same, once there is enough to work out indices. */
    completeOptions() {
      const options = readFields(fields);
      if (!(
        options.target ||
        options.layout ||
        options.rpm ||
        options.mode === "drill" ||
        options.values === "hill-counts"
      )) {
        main.target.input.focus();
        throw new Problem(t("Type the target spacing that the planter is set to.", "请填写播种机设定的理论粒距。"));
      }
      return options;
    },
  };
}
