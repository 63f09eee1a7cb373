// Guided calibration: print a board, show it to the camera, lay it on the belt, save the rig.

import { call, follow, newUploadName, Problem, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { fixed } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { OPTION_NAMES } from "../lib/option-names.js";
import { t } from "../lib/text.js";
import { action, note, openDialog, warningNotes } from "./feedback.js";
import { grid, lengthField, readFields, selectField, textField } from "./fields.js";
import { livePicture } from "./live-picture.js";
import { printLink } from "./printables.js";

const GOOD_LENS_VIEWS = 12;
const BOARDS = { chessboard: "chessboard:9x6:25mm", charuco: "charuco:10x7:25mm:18mm" };
const TITLES = [
  t("Step 1 of 3: print the board", "第 1 步（共 3 步）：打印标定板"),
  t("Step 2 of 3: measure the lens", "第 2 步（共 3 步）：标定镜头"),
  t("Step 3 of 3: lay the board on the belt", "第 3 步（共 3 步）：将标定板放在输送带上"),
];

function boardChoice() {
  const kind = selectField(OPTION_NAMES.board, [
    [BOARDS.chessboard, t("Printed chessboard", "打印的棋盘格")],
    [BOARDS.charuco, t("Printed ChArUco board", "打印的 ChArUco 板")],
    ["", t("A board of my own", "自备标定板")],
  ]);
  const own = textField(t("Its inner corners and square size", "内角点数和方格边长"), {
    placeholder: BOARDS.chessboard,
  });
  own.element.hidden = true;
  kind.input.addEventListener("change", () => (own.element.hidden = Boolean(kind.value)));
  return { element: grid(kind, own), value: () => kind.value || own.value };
}

/** `onSaved` gets the new rig's name. */
export function openCalibrationGuide(onSaved) {
  const closed = new AbortController();
  const [camera, body, errors, board] = [livePicture(closed.signal), h(".stack"), h("div"), boardChoice()];
  const dialog = openDialog(t("Calibrate the rig", "标定试验台"), body);
  dialog.addEventListener("close", () => closed.abort());
  let lensViews = null; // the upload that holds them, and their count

  const snapshot = (upload) => call("POST", url`live/snapshots`, { upload, board: board.value() });
  const button = (selector, text, onclick) => h(`button${selector}`, { onclick }, text);
  const showStep = (n, content, buttons) => fill(body, h("h3", TITLES[n]), content, fill(errors), h(".line", buttons));

  function printStep() {
    lensViews = null; // another board may be chosen
    const advice = t(
      "Print it at 100%, check its size against the line on the sheet, and glue it to something flat. Do not move or refocus the camera afterwards.",
      "请按 100% 比例打印，用纸上的校验线核对尺寸，再贴在平整的板上。标定后不要再移动相机或调焦。",
    );
    showStep(
      0,
      [h("p", advice), h(".line", printLink("chessboard"), "·", printLink("charuco")), board.element],
      button(".primary", t("Next", "下一步"), lensStep),
    );
  }

  function lensStep() {
    const group = lensViews?.group ?? newUploadName();
    const tally = h("span.muted");
    const next = button("", t("Skip: the lens does not bend lines", "跳过（镜头无明显畸变）"), beltStep);
    function showCount({ count }) {
      lensViews = { group, count };
      fill(tally, t(`${count} of ${GOOD_LENS_VIEWS} taken`, `已拍 ${count} 张，建议 ${GOOD_LENS_VIEWS} 张`));
      fill(next, t("Next", "下一步"));
    }
    const take = () => snapshot(group).then(showCount);
    if (lensViews) showCount(lensViews);
    const advice = t(
      `Hold the board in view and take about ${GOOD_LENS_VIEWS} pictures. Tilt it another way each time, and reach every corner of the picture.`,
      `手持标定板拍摄约 ${GOOD_LENS_VIEWS} 张。每次改变倾斜方向，并覆盖画面的各个角落。`,
    );
    const takeButton = action(".primary", [icon("camera"), t("Take a picture", "拍一张")], take, errors);
    showStep(1, [h("p", advice), camera], [button("", t("Back", "上一步"), printStep), takeButton, next, tally]);
  }

  function beltStep() {
    const fields = {
      name: textField(t("Name of the rig", "标定名称"), { placeholder: t("Bench 1", "1 号试验台") }),
      board_thickness: lengthField(OPTION_NAMES.board_thickness, { placeholder: t("Optional", "选填") }),
      camera_height: lengthField(OPTION_NAMES.camera_height, { placeholder: t("Optional", "选填") }),
    };
    async function save() {
      if (!fields.name.value) throw new Problem(t("Give the rig a name.", "请填写标定名称。"));
      const upload = newUploadName();
      await snapshot(upload);
      const request = { ...readFields(fields), board: board.value(), upload, lens_upload: lensViews?.group };
      doneStep(await follow(await call("POST", url`rigs`, request)));
    }
    const advice = t(
      "Stop the belt and lay the board flat where the seeds will pass, at any angle.",
      "停下输送带，将标定板平放在种子经过的位置，角度不限。",
    );
    showStep(
      2,
      [h("p", advice), camera, grid(Object.values(fields))],
      [button("", t("Back", "上一步"), lensStep), action(".primary", t("Calibrate", "开始标定"), save, errors)],
    );
  }

  function doneStep({ name, mm_per_px: mmPerPx, error_pct: errorPct, warnings }) {
    onSaved(name);
    const [scale, error] = [fixed(mmPerPx, 4), fixed(errorPct, 2)];
    const saved = t(
      `Saved as “${name}”. The scale is ${scale} mm per pixel, ± ${error}%.`,
      `已保存为“${name}”。比例尺 ${scale} mm/像素，误差 ± ${error}%。`,
    );
    fill(
      body,
      note("good", saved),
      warningNotes(warnings),
      h(
        ".line",
        button(".primary", t("Done", "完成"), () => dialog.close()),
      ),
    );
  }

  printStep();
}
