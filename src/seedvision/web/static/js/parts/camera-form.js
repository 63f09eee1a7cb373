// Choosing and opening a camera.

import { call, get, Problem, url } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { recall, remember } from "../lib/memory.js";
import { CONTROL_NAMES, OPTION_NAMES } from "../lib/option-names.js";
import { t } from "../lib/text.js";
import { action, pressOnEnter } from "./feedback.js";
import { grid, numberField, quantityField, readFields, restoreFields, selectField, textField } from "./fields.js";

const STREAM = ["", t("Network camera or stream", "网络相机或视频流")];
const UNCHANGED = t("As the camera is set", "沿用相机设置");
const SIZES = ["640x480", "1280x720", "1920x1080"];

export function cameraForm(onConnected) {
  const fields = {
    device: selectField(t("Camera", "相机"), [STREAM]),
    address: textField(t("Address of the stream", "视频流地址"), { placeholder: "rtsp://192.168.1.64/stream" }),
    size: selectField(OPTION_NAMES.size, [["", UNCHANGED], ...SIZES.map((size) => [size, size.replace("x", " × ")])]),
    fps: numberField(OPTION_NAMES.fps, { unit: t("per second", "帧/秒"), placeholder: t("Automatic", "自动") }),
    exposure: quantityField(OPTION_NAMES.exposure, ["ms"], { placeholder: t("Automatic", "自动") }),
  };
  const none = h(
    "p.hint",
    { hidden: true },
    t(
      "No USB or industrial camera was found. Plug one in and look again.",
      "未找到 USB 相机或工业相机。请接好相机后重新查找。",
    ),
  );
  const errors = h("div");

  function refresh() {
    const isStream = !fields.device.value;
    fields.address.element.hidden = !isStream;
    // A stream's exposure cannot be set from here, but the set-up check needs to be told it.
    for (const name of ["size", "fps"]) fields[name].element.hidden = isStream;
  }

  async function look() {
    const { cameras } = await get(url`cameras`);
    fields.device.offer([...cameras.map(({ id, name }) => [id, name]), STREAM]);
    fields.device.value = fields.address.value ? "" : recall("camera", {}).device;
    if (!fields.address.value && !fields.device.value) fields.device.value = cameras[0]?.id;
    none.hidden = cameras.length > 0;
    refresh();
  }

  async function connect() {
    const chosen = readFields(fields);
    const { device, address, ...settings } = chosen;
    if (!device && !address)
      throw new Problem(t("Choose a camera, or type a stream's address.", "请选择相机，或填写视频流地址。"));
    // An address may hold the camera's password, which has no place in the browser's storage.
    remember("camera", address?.includes("@") ? {} : chosen);
    onConnected(await call("PUT", url`live`, { camera: device ?? address, ...settings }));
  }

  restoreFields(fields, recall("camera", {}));
  refresh();
  const again = action("", CONTROL_NAMES.lookAgain, look, errors);
  again.click();
  const go = action(".primary", [icon("camera"), t("Connect", "连接")], connect, errors);
  return h(
    "section.card.stack",
    { onchange: refresh, onkeydown: pressOnEnter(go) },
    h("h2", t("Connect the camera above the belt", "连接输送带上方的相机")),
    grid(Object.values(fields)),
    none,
    errors,
    h(".line", go, again),
  );
}
