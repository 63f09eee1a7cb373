// A canvas that pans and zooms by mouse, wheel and touch. It knows nothing of what is drawn on it.

import { h } from "./dom.js";
import { icon } from "./icons.js";
import { t } from "./text.js";

const TAP_SLOP_PX = 5; // a press that moves less than this is a click
const ZOOM_STEP = 1.5;
const ZOOM_PER_WHEEL_PX = 0.002;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Viewport {
  /** Screen pixels per unit of the plane. */
  scale = 1;
  centre = { x: 0, y: 0 };
  width = 0;
  height = 0;
  #pointers = new Map();
  #gesture = null;
  #queued = false;

  /**
   * `client` has `bounds()` giving {left, top, right, bottom}, `maxScale`, `draw(context, view)`, `tap(point)`,
   * `grab(point)` giving {move, drop, cancel} to take a drag for itself, and optionally `start()` for the first view.
   */
  constructor(client, label) {
    this.client = client;
    this.canvas = h("canvas", { tabindex: 0, role: "img", "aria-label": label });
    const button = (name, title, onclick) =>
      h("button.square", { type: "button", title, "aria-label": title, onclick }, icon(name));
    this.element = h(
      ".stage",
      this.canvas,
      h(
        ".zoom",
        button("plus", t("Zoom in", "放大"), () => this.step(1)),
        button("minus", t("Zoom out", "缩小"), () => this.step(-1)),
        button("fit", t("Show all", "显示全部"), () => this.fit()),
      ),
    );
    this.canvas.addEventListener("pointerdown", (event) => this.#press(event));
    this.canvas.addEventListener("pointermove", (event) => this.#move(event));
    this.canvas.addEventListener("pointerup", (event) => this.#release(event));
    this.canvas.addEventListener("pointercancel", (event) => this.#release(event));
    this.canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    new ResizeObserver(() => this.#resize()).observe(this.canvas);
  }

  screenX = (x) => (x - this.centre.x) * this.scale + this.width / 2;
  screenY = (y) => (y - this.centre.y) * this.scale + this.height / 2;
  planeX = (x) => (x - this.width / 2) / this.scale + this.centre.x;
  planeY = (y) => (y - this.height / 2) / this.scale + this.centre.y;

  get fitScale() {
    const { left, top, right, bottom } = this.client.bounds();
    return Math.min(this.width / (right - left), this.height / (bottom - top));
  }

  /** Look at a point, without leaving the bounds. */
  show(x, y, scale = this.scale) {
    const { left, top, right, bottom } = this.client.bounds();
    this.scale = clamp(scale, this.fitScale, Math.max(this.client.maxScale, this.fitScale));
    const inside = (value, low, high, half) =>
      high - low < 2 * half ? (low + high) / 2 : clamp(value, low + half, high - half);
    this.centre = {
      x: inside(x, left, right, this.width / 2 / this.scale),
      y: inside(y, top, bottom, this.height / 2 / this.scale),
    };
    this.redraw();
  }

  fit() {
    this.show(0, 0, 0);
  }

  step(direction) {
    this.show(this.centre.x, this.centre.y, this.scale * ZOOM_STEP ** direction);
  }

  pan(dxPx, dyPx) {
    this.show(this.centre.x - dxPx / this.scale, this.centre.y - dyPx / this.scale);
  }

  /** Draw at the next screen refresh, however often this is called before it. */
  redraw() {
    if (this.#queued || !this.width) return;
    this.#queued = true;
    requestAnimationFrame(() => {
      this.#queued = false;
      const context = this.canvas.getContext("2d");
      context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      context.clearRect(0, 0, this.width, this.height);
      this.client.draw(context, this);
    });
  }

  #resize() {
    const { clientWidth, clientHeight } = this.canvas;
    if (!clientWidth) return;
    const before = this.width && { width: this.width, whole: this.scale <= this.fitScale };
    [this.width, this.height] = [clientWidth, clientHeight];
    this.canvas.width = Math.round(clientWidth * devicePixelRatio);
    this.canvas.height = Math.round(clientHeight * devicePixelRatio);
    // What was in view stays in view when a phone is turned or a window narrowed.
    if (before) this.show(this.centre.x, this.centre.y, before.whole ? 0 : (this.scale * this.width) / before.width);
    else if (this.client.start) this.client.start();
    else this.fit();
  }

  #zoomAbout(at, factor) {
    const { x, y } = this.#inPlane(at);
    const scale = clamp(this.scale * factor, this.fitScale, Math.max(this.client.maxScale, this.fitScale));
    this.show(x - (at.x - this.width / 2) / scale, y - (at.y - this.height / 2) / scale, scale);
  }

  #onScreen(event) {
    const box = this.canvas.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  }

  #inPlane({ x, y }) {
    return { x: this.planeX(x), y: this.planeY(y) };
  }

  #press(event) {
    if (event.button) return;
    const at = this.#onScreen(event);
    this.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, at);
    this.#gesture?.drag?.cancel();
    const alone = this.#pointers.size === 1;
    this.#gesture = { from: at, moved: !alone, drag: alone ? this.client.grab(this.#inPlane(at)) : null };
  }

  #move(event) {
    const before = this.#pointers.get(event.pointerId);
    if (!before) return;
    const at = this.#onScreen(event);
    const gesture = this.#gesture;
    gesture.moved ||= Math.hypot(at.x - gesture.from.x, at.y - gesture.from.y) > TAP_SLOP_PX;
    if (!gesture.moved) return;
    const other = [...this.#pointers.values()].find((point) => point !== before);
    this.#pointers.set(event.pointerId, at);
    if (other) {
      const apart = (point) => Math.hypot(point.x - other.x, point.y - other.y) || 1;
      this.#zoomAbout(other, apart(at) / apart(before));
    } else if (gesture.drag) gesture.drag.move(this.#inPlane(at));
    else this.pan(at.x - before.x, at.y - before.y);
  }

  #release(event) {
    if (!this.#pointers.delete(event.pointerId)) return;
    const { moved, drag } = this.#gesture;
    const point = this.#inPlane(this.#onScreen(event));
    const ended = event.type === "pointerup";
    if (ended && moved) drag?.drop(point);
    else drag?.cancel();
    if (ended && !moved) this.client.tap(point);
    this.#gesture.drag = null;
  }

  #wheel(event) {
    // Until the canvas has been clicked the wheel scrolls the page, as it does everywhere else.
    if (document.activeElement !== this.canvas && !event.ctrlKey) return;
    event.preventDefault();
    const [dx, dy] = [event.deltaX, event.deltaY].map((delta) => (event.deltaMode ? delta * 30 : delta));
    if (event.shiftKey || Math.abs(dx) > Math.abs(dy)) this.pan(-(dx || dy), 0);
    else this.#zoomAbout(this.#onScreen(event), Math.exp(-dy * ZOOM_PER_WHEEL_PX));
  }
}
