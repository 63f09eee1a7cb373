// The whole run as a thin bar: where the faults are, and which part is in view. Press it to go there.

import { h } from "../lib/dom.js";
import { t } from "../lib/text.js";
import { COLOURS } from "./marks.js";

const LANES = { doubtful: 0, multiple: 1, miss: 2 };
const LANE_PX = 8;

export function overview(onGo) {
  let scene = null;
  const canvas = h("canvas");
  const frame = h(".window");
  const shareOf = (x) => (x - scene.bounds.left) / (scene.bounds.right - scene.bounds.left);

  function go(event) {
    if (!event.buttons) return;
    element.setPointerCapture(event.pointerId);
    const box = element.getBoundingClientRect();
    onGo(scene.bounds.left + ((event.clientX - box.left) / box.width) * (scene.bounds.right - scene.bounds.left));
  }

  function draw() {
    [canvas.width, canvas.height] = [canvas.clientWidth, canvas.clientHeight];
    const context = canvas.getContext("2d");
    for (const { x, kind } of scene?.stops ?? []) {
      context.fillStyle = COLOURS[kind];
      context.fillRect(Math.round(shareOf(x) * canvas.width) - 1, 4 + LANES[kind] * LANE_PX, 3, LANE_PX - 1);
    }
  }

  const title = t("The whole run. Click to go there.", "全程概览，点击可跳转。");
  const element = h(".overview", { title, onpointerdown: go, onpointermove: go }, canvas, frame);
  new ResizeObserver(draw).observe(canvas);
  return {
    element,
    setScene(next) {
      scene = next;
      draw();
    },
    showView(view) {
      const [from, to] = [Math.max(0, shareOf(view.planeX(0))), Math.min(1, shareOf(view.planeX(view.width)))];
      Object.assign(frame.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
    },
  };
}
