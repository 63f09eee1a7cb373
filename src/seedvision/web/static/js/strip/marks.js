// Drawing over the strip picture. Only what is in view is touched, and each colour is stroked once.

import { fixed, trimmed } from "../lib/format.js";
import { t } from "../lib/text.js";
import { between, firstAtLeast } from "./scene.js";

// Lighter than the page's colours, to stand out on a photograph.
export const COLOURS = { qualified: "#4fd58c", multiple: "#ffab2e", miss: "#ff6259", doubtful: "#c898ff" };
const PLAIN = "#e8eeea";
const CORRECTED = "#5cc8ff";
const SELECTED = "#ffe14d";
const SHADOW = "#000000b0";
const FONT = '600 12px "Segoe UI", sans-serif';
const MIN_RING_PX = 6;
const MIN_PITCH_FOR_RINGS_PX = 7;
const MIN_PITCH_FOR_LABELS_PX = 44;
const NOT_COUNTED = t("not counted", "未计入");

const ringPx = (mark, view) => Math.max(MIN_RING_PX, (mark.radius ?? 0) * view.scale * 1.25 + 3);

function colourOf(seed) {
  if (seed.kind) return COLOURS[seed.kind];
  return seed.flags.includes("added") || seed.flags.includes("moved") ? CORRECTED : PLAIN;
}

function circle(path, x, y, radius) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
}

/** Collects one path for each colour. */
class Pens extends Map {
  of(colour) {
    if (!this.has(colour)) this.set(colour, new Path2D());
    return this.get(colour);
  }

  stroke(context, width, dashes = []) {
    context.setLineDash(dashes);
    for (const [colour, path] of this) {
      for (const [style, extra] of [
        [SHADOW, 1.5],
        [colour, 0],
      ]) {
        context.strokeStyle = style;
        context.lineWidth = width + extra;
        context.stroke(path);
      }
    }
    context.setLineDash([]);
  }
}

function label(context, text, x, y, colour) {
  const width = context.measureText(text).width + 10;
  context.fillStyle = SHADOW;
  context.fillRect(x - width / 2, y - 9, width, 18);
  context.fillStyle = colour;
  context.fillText(text, x, y + 1);
}

/** A spacing is found by its middle, so take one more at each end: it may reach into view. */
function spacingsIn({ spacings }, left, right) {
  return spacings.slice(Math.max(0, firstAtLeast(spacings, "x", left) - 1), firstAtLeast(spacings, "x", right) + 1);
}

function drawSpacings(context, view, spacings, dropPx, labelled) {
  const [seen, inferred] = [new Pens(), new Pens()];
  for (const { from, to, kind, bridged } of spacings) {
    const path = (bridged ? inferred : seen).of(COLOURS[kind] ?? PLAIN);
    const [start, end] = [from, to].map(({ x, y }) => [view.screenX(x), view.screenY(y) + dropPx]);
    path.moveTo(start[0], start[1] - 6);
    path.lineTo(...start);
    path.lineTo(...end);
    path.lineTo(end[0], end[1] - 6);
  }
  seen.stroke(context, 2);
  inferred.stroke(context, 2, [6, 5]);
  if (!labelled) return;
  for (const { x, y, kind, spacing_mm: spacingMm } of spacings) {
    const narrow = spacingMm * view.scale < MIN_PITCH_FOR_LABELS_PX;
    if (narrow && kind !== "multiple") continue;
    const text = fixed(spacingMm, spacingMm < 10 || view.scale > 2 ? 1 : 0);
    label(context, text, view.screenX(x), view.screenY(y) + dropPx + (narrow ? 33 : 14), COLOURS[kind] ?? PLAIN);
  }
}

/** From far away a row is a band of ticks, at most one to a pixel. */
function drawFromAfar(context, view, row, left, right) {
  context.fillStyle = PLAIN;
  let lastX = null;
  for (const seed of between(row.seeds, "x", left, right)) {
    const x = Math.round(view.screenX(seed.x));
    if (x !== lastX) context.fillRect(x, view.screenY(seed.y) - 1, 1, 3);
    lastX = x;
  }
  for (const { x, y, kind } of spacingsIn(row, left, right)) {
    if (!kind || kind === "qualified") continue;
    context.fillStyle = COLOURS[kind];
    context.fillRect(view.screenX(x) - 1, view.screenY(y) + (kind === "miss" ? 4 : -14), 2, 10);
  }
}

function drawUnseen(context, view, { from, to, x, y }, heightPx) {
  const [left, right] = [Math.max(view.screenX(from.x), 0), Math.min(view.screenX(to.x), view.width)];
  if (right <= left) return;
  context.fillStyle = "#1b211eb8";
  context.fillRect(left, view.screenY(y) - heightPx / 2, right - left, heightPx);
  if (right - left > 90)
    label(
      context,
      String(NOT_COUNTED),
      Math.min(Math.max(view.screenX(x), left + 45), right - 45),
      view.screenY(y),
      PLAIN,
    );
}

function drawSelection(context, view, scene, { selected, dragged }) {
  const pens = new Pens();
  if (selected.type === "spacing") {
    const ends = [selected.start_id, selected.end_id].map((id) => scene.seedsById.get(id));
    const [xs, ys] = [ends.map(({ x }) => view.screenX(x)), ends.map(({ y }) => view.screenY(y))];
    const margin = ringPx({ radius: scene.seedMm / 2 }, view) + 8;
    const [left, top] = [Math.min(...xs) - margin, Math.min(...ys) - margin];
    pens.of(SELECTED).roundRect(left, top, Math.max(...xs) + margin - left, Math.max(...ys) + margin - top, margin);
  } else {
    const { x, y } = dragged ?? selected;
    circle(pens.of(SELECTED), view.screenX(x), view.screenY(y), ringPx(selected, view) + 4);
  }
  pens.stroke(context, 2);
}

function drawRowNames(context, view, { rows }) {
  const heights = rows.map((row) => view.screenY(row.place(row.alongAt(view.planeX(0))).y));
  if (Math.abs(heights[1] - heights[0]) < 18) return;
  rows.forEach(({ name }, n) => label(context, name, 10 + context.measureText(name).width / 2, heights[n], PLAIN));
}

function drawRuler(context, view) {
  const roughMm = 90 / view.scale;
  const power = 10 ** Math.floor(Math.log10(roughMm));
  const lengthMm = [5, 2, 1].map((step) => step * power).find((length) => length <= roughMm);
  const pens = new Pens();
  pens.of(PLAIN).rect(14, view.height - 14, lengthMm * view.scale, 0.5);
  pens.stroke(context, 2);
  const text = lengthMm >= 1000 ? `${lengthMm / 1000} m` : `${trimmed(lengthMm)} mm`;
  label(context, text, 14 + (lengthMm * view.scale) / 2, view.height - 28, PLAIN);
}

/** `state` holds what the user is doing: `selected`, `dragged` (a seed's new place) and `cutFrom`. */
export function drawMarks(context, view, scene, state) {
  Object.assign(context, { font: FONT, textAlign: "center", textBaseline: "middle" });
  const [left, right] = [view.planeX(-100), view.planeX(view.width + 100)];
  const pitchPx = scene.pitchMm * view.scale;
  const [rings, dashed] = [new Pens(), new Pens()];
  for (const row of scene.rows) {
    for (const span of row.unseen)
      drawUnseen(context, view, span, scene.rows.length > 1 ? Math.max(pitchPx / 2, 8) : 4 * view.height);
    if (pitchPx < MIN_PITCH_FOR_RINGS_PX) {
      drawFromAfar(context, view, row, left, right);
      continue;
    }
    const seeds = between(row.seeds, "x", left, right);
    for (const seed of seeds)
      circle(
        rings.of(colourOf(seed)),
        view.screenX(seed.x),
        view.screenY(seed.y),
        Math.min(ringPx(seed, view), pitchPx / 3),
      );
    // The spacings are written clear of the seeds, but short of the next row and of the canvas's edge.
    const clearPx = ringPx({ radius: scene.seedMm / 2 }, view) + row.scatterMm * view.scale + 12;
    const dropPx = Math.min(clearPx, pitchPx, (scene.rowWidthMm * view.scale) / 2, view.height / 2 - 48);
    drawSpacings(context, view, spacingsIn(row, left, right), dropPx, pitchPx >= MIN_PITCH_FOR_LABELS_PX);
  }
  if (pitchPx >= MIN_PITCH_FOR_RINGS_PX) {
    for (const stray of between(scene.strays, "x", left, right)) {
      circle(
        dashed.of(COLOURS[stray.kind] ?? PLAIN),
        view.screenX(stray.x),
        view.screenY(stray.y),
        ringPx(stray, view),
      );
    }
  }
  if (state.cutFrom) dashed.of(SELECTED).rect(view.screenX(state.cutFrom.x), 0, 0.5, view.height);
  rings.stroke(context, 1.6);
  dashed.stroke(context, 1.6, [4, 3]);
  if (scene.rows.length > 1) drawRowNames(context, view, scene);
  if (state.selected) drawSelection(context, view, scene, state);
  drawRuler(context, view);
}
