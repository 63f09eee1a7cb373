// The strip that a person checks and corrects: its tools, its selection and its keys.

import { fill, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { t } from "../lib/text.js";
import { Viewport } from "../lib/viewport.js";
import { decisions, inspector } from "./inspector.js";
import { drawMarks } from "./marks.js";
import { overview } from "./overview.js";
import { firstAtLeast, markAt, sceneOf } from "./scene.js";
import { stopper } from "./stops.js";
import { Tiles } from "./tiles.js";

const REACH_PX = 16;
const DOUBLE_CLICK_PX = 5;
const MAX_PX_PER_MM = 30;
const PITCH_AT_START_PX = 210;
const SEED_TO_JUDGE_PX = 30;
const PAGE_SHARE = 0.8;
const TOOLS = {
  select: { icon: "pointer", name: t("Select", "选择") },
  add: {
    icon: "add",
    name: t("Add seed", "添加种子"),
    prompt: t("Click the centre of the seed.", "请点击种子的中心。"),
  },
  exclude: {
    icon: "cut",
    name: t("Leave out", "排除区段"),
    prompt: t("Click where the stretch to leave out begins.", "请点击要排除区段的起点。"),
  },
};
const SECOND_END = t("Now click where it ends. You can drag the picture first.", "再点击区段的终点。可先拖动画面。");

export class StripEditor {
  #state = { selected: null, dragged: null, cutFrom: null };
  #tool = "select";
  #scene = null;

  /** `server` has `tileAddress(tile)`, and `correct(correction)` and `undo()`, which call `setRun` when they are done. */
  constructor(run, tiles, server) {
    this.server = server;
    this.view = new Viewport(this.#viewClient(), t("The row with its seeds marked", "标出种子的种行画面"));
    this.tiles = new Tiles(tiles, server.tileAddress, () => this.view.redraw());
    this.overview = overview((x) => this.view.show(x, this.view.centre.y));
    this.stops = stopper(run.mode, (stop) => this.#goTo(stop));
    this.toolButtons = Object.entries(TOOLS).map(([tool, { icon: iconName, name }]) =>
      h(
        "button",
        { "data-tool": tool, hidden: tool === "add" && !tiles.length, onclick: () => this.#use(tool) },
        icon(iconName),
        name,
      ),
    );
    this.undoButton = h("button", { onclick: () => server.undo() }, icon("undo"), t("Undo", "撤销"));
    this.everyRow = h("input", { type: "checkbox", checked: true });
    this.details = h(".line.apart.inspector", { "aria-live": "polite" });
    this.element = h(
      `section.card.flush.strip${run.result.rows.length > 2 ? ".many-rows" : ""}`,
      h(".line.apart.toolbar", h(".line.tools", this.toolButtons, this.undoButton), this.stops.element),
      this.view.element,
      this.overview.element,
      this.details,
    );
    this.setRun(run);
  }

  setRun(run) {
    const { selected } = this.#state;
    this.#scene = sceneOf(run, this.tiles.tiles);
    this.#state.dragged = null;
    this.undoButton.disabled = !Object.values(run.result.corrections).some(Boolean);
    this.overview.setScene(this.#scene);
    this.#select((selected?.type === "seed" && this.#scene.seedsById.get(selected.id)) || null);
  }

  /** Act on a key. Gives false for a key that is not ours. */
  press({ key, ctrlKey, metaKey, shiftKey, altKey, repeat }) {
    const { accept, reject } = decisions(this.#state.selected);
    const page = (direction) => this.view.pan(-direction * PAGE_SHARE * this.view.width, 0);
    const keys = {
      arrowright: () => (shiftKey ? page(1) : this.stops.step(1)),
      arrowleft: () => (shiftKey ? page(-1) : this.stops.step(-1)),
      ",": () => this.#stepSeed(-1),
      ".": () => this.#stepSeed(1),
      "+": () => this.view.step(1),
      "=": () => this.view.step(1),
      "-": () => this.view.step(-1),
      enter: accept && !repeat && (() => this.#decide(accept)),
      delete: reject && !repeat && (() => this.#decide(reject)),
      a: this.#scene.hasPicture && (() => this.#use("add")),
      x: () => this.#use("exclude"),
      escape: () => this.#use("select"),
    };
    const withControl = { z: !shiftKey && !repeat && !this.undoButton.disabled && (() => this.server.undo()) };
    const act =
      !altKey && (ctrlKey || metaKey ? withControl : keys)[key === "Backspace" ? "delete" : key.toLowerCase()];
    if (act) act();
    return Boolean(act);
  }

  #viewClient() {
    return {
      maxScale: MAX_PX_PER_MM,
      bounds: () => this.#scene.bounds,
      start: () => {
        const { bounds, rows, pitchMm, seedMm } = this.#scene;
        const [first, last] = [rows[0].seeds[0], rows.at(-1).seeds[0]];
        const acrossMm = Math.abs((last?.y ?? 0) - (first?.y ?? 0));
        const scale = Math.min(
          PITCH_AT_START_PX / pitchMm,
          SEED_TO_JUDGE_PX / seedMm,
          (PAGE_SHARE * this.view.height) / acrossMm,
        );
        const x = (first?.x ?? bounds.left) - pitchMm / 2 + this.view.width / 2 / scale;
        this.view.show(x, ((first?.y ?? 0) + (last?.y ?? 0)) / 2, scale);
      },
      draw: (context, view) => {
        this.tiles.draw(context, view);
        drawMarks(context, view, this.#scene, this.#state);
        this.overview.showView(view);
      },
      tap: (point) => this.#tap(point),
      grab: (point) => this.#grab(point),
    };
  }

  #markAt(point) {
    return markAt(this.#scene, point, REACH_PX / this.view.scale);
  }

  #tap(point) {
    const { cutFrom } = this.#state;
    if (this.#tool === "select") return this.#select(this.#markAt(point));
    if (this.#tool === "add") this.server.correct({ action: "add", x_mm: point.x, y_mm: point.y });
    else if (cutFrom && Math.abs(point.x - cutFrom.x) * this.view.scale > DOUBLE_CLICK_PX)
      this.server.correct(this.#exclusion(cutFrom, point));
    else {
      this.#state.cutFrom = point;
      return this.#refresh();
    }
    return this.#use("select");
  }

  #exclusion(from, to) {
    const { rows } = this.#scene;
    const offset = (row) => Math.abs(row.place(row.alongAt(from.x)).y - from.y);
    const row = rows.reduce((nearest, other) => (offset(other) < offset(nearest) ? other : nearest));
    return {
      action: "exclude",
      row: this.everyRow.checked ? null : rows.indexOf(row),
      start_mm: row.alongAt(from.x),
      end_mm: row.alongAt(to.x),
    };
  }

  /** Only the selected seed can be dragged, so that panning never moves one by accident. */
  #grab(from) {
    const seed = this.#state.selected;
    if (this.#tool !== "select" || !this.#scene.hasPicture || seed?.type !== "seed" || this.#markAt(from) !== seed)
      return null;
    const drag = (place) => {
      this.#state.dragged = place;
      this.view.redraw();
    };
    const shifted = (to) => ({ x: seed.x + to.x - from.x, y: seed.y + to.y - from.y });
    return {
      move: (to) => drag(shifted(to)),
      cancel: () => drag(null),
      drop: (to) =>
        this.server
          .correct({ action: "move", seed_id: seed.id, x_mm: shifted(to).x, y_mm: shifted(to).y })
          .then(() => drag(null)),
    };
  }

  #decide(correction) {
    this.#select(null); // or a second press would send it again
    this.view.canvas.focus({ preventScroll: true });
    this.server.correct(correction);
  }

  /** To the next seed of the row. From a spacing, that is one of its ends. */
  #stepSeed(direction) {
    const { selected } = this.#state;
    const { seeds } = this.#scene.rows[selected?.row ?? 0];
    const after = firstAtLeast(seeds, "x", selected?.x ?? this.view.centre.x);
    const seed =
      seeds[selected?.type === "seed" ? seeds.indexOf(selected) + direction : after + Math.min(direction, 0)];
    if (!seed) return;
    this.view.show(seed.x, seed.y);
    this.#select(seed);
  }

  #goTo(stop) {
    const { seedMm } = this.#scene;
    const wholeMm = (stop.spacing_mm ?? 0) + 6 * seedMm;
    const close = Math.max(this.view.scale, SEED_TO_JUDGE_PX / seedMm);
    this.view.show(stop.x, stop.y, Math.min(close, (PAGE_SHARE * this.view.width) / wholeMm));
    this.view.canvas.focus({ preventScroll: true });
    this.#select(stop);
    this.details.scrollIntoView({ block: "nearest" }); // on a phone it starts below the screen
  }

  #use(tool) {
    this.#tool = tool;
    this.#state.cutFrom = null;
    this.#refresh();
  }

  #select(mark) {
    this.#state.selected = mark;
    this.stops.update(this.#scene.stops, mark);
    this.#refresh();
  }

  #refresh() {
    for (const button of this.toolButtons) button.ariaPressed = String(button.dataset.tool === this.#tool);
    this.element.dataset.tool = this.#tool;
    if (this.#tool === "select")
      fill(
        this.details,
        inspector(this.#state.selected, this.#scene, (correction) => this.#decide(correction)),
      );
    else {
      const rowChoice =
        this.#tool === "exclude" &&
        this.#scene.rows.length > 1 &&
        h(".checks", h("label", this.everyRow, t("In every row", "应用于所有行")));
      const cancel = h("button", { onclick: () => this.#use("select") }, t("Cancel", "取消"));
      fill(
        this.details,
        h("strong", this.#state.cutFrom ? SECOND_END : TOOLS[this.#tool].prompt),
        h(".line", rowChoice, cancel),
      );
    }
    this.view.redraw();
  }
}
