// A picture on which the user marks a line or a box by two points, or one point.

import { t } from "../lib/text.js";
import { Viewport } from "../lib/viewport.js";

const GRAB_PX = 16;
const MARK_PX = 11;
const MAX_ZOOM = 12;

/** Points are in pixels of the original picture, whose top-left pixel has its centre at (0, 0). */
export function pointPicker(onChange, shape = "line") {
  const count = shape === "point" ? 1 : 2;
  let picture = { width: 1, height: 1 };
  let points = [];
  const inside = ({ x, y }) => x >= 0 && y >= 0 && x <= picture.width - 1 && y <= picture.height - 1;
  const pointAt = (at) => points.findIndex(({ x, y }) => Math.hypot(x - at.x, y - at.y) * view.scale < GRAB_PX);
  const changed = () => {
    view.redraw();
    onChange();
  };

  const view = new Viewport(
    {
      maxScale: MAX_ZOOM,
      bounds: () => ({ left: -0.5, top: -0.5, right: picture.width - 0.5, bottom: picture.height - 0.5 }),
      draw(context) {
        if (!picture.bitmap) return;
        const { bitmap, width, height } = picture;
        context.drawImage(bitmap, view.screenX(-0.5), view.screenY(-0.5), width * view.scale, height * view.scale);
        drawMarks(
          context,
          points.map(({ x, y }) => [view.screenX(x), view.screenY(y)]),
          shape,
        );
      },
      tap(point) {
        // A double click marks one point.
        if (!picture.bitmap || !inside(point) || pointAt(point) >= 0) return;
        points = points.length < count ? [...points, point] : [point];
        changed();
      },
      grab(point) {
        const n = pointAt(point);
        const move = (to) => {
          if (inside(to)) points[n] = to;
          changed();
        };
        return n < 0 ? null : { move, drop: move, cancel() {} };
      },
    },
    t("The picture to mark", "待标记的画面"),
  );
  view.element.classList.add("picker");

  return {
    element: view.element,
    points: () => points,
    isComplete: () => points.length === count,
    /** Show another picture, or none, and forget the points. */
    show(next) {
      picture = next ?? { width: 1, height: 1 };
      points = [];
      view.element.hidden = !next;
      view.fit();
      onChange();
    },
  };
}

function drawMarks(context, places, shape) {
  const path = new Path2D();
  const [from, to] = places;
  if (shape === "box" && to) path.rect(...from, to[0] - from[0], to[1] - from[1]);
  else for (const [x, y] of places) path.lineTo(x, y);
  for (const [x, y] of places) {
    path.moveTo(x + MARK_PX, y);
    path.arc(x, y, MARK_PX, 0, 2 * Math.PI);
    for (const [dx, dy] of [
      [1, 0],
      [-1, 0],
      [0, 1],
      [0, -1],
    ]) {
      path.moveTo(x + 3 * dx, y + 3 * dy);
      path.lineTo(x + (MARK_PX + 4) * dx, y + (MARK_PX + 4) * dy);
    }
  }
  for (const [colour, width] of [
    ["#000a", 4],
    ["#ffd84d", 1.8],
  ]) {
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.stroke(path);
  }
}
