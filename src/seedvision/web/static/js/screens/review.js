// Review: a run's indices above its strip, where each seed can be checked and put right.

import { get, send, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { counted, trimmed, when } from "../lib/format.js";
import { recall, remember } from "../lib/memory.js";
import { CONTROL_NAMES, OPTION_NAMES } from "../lib/option-names.js";
import { joined, phrase, t } from "../lib/text.js";
import { reportButtons } from "../parts/downloads.js";
import { note, problemNote, toast, warningNotes } from "../parts/feedback.js";
import { INDICES_OF, indexCards } from "../parts/indices.js";
import { noRuns } from "../parts/no-runs.js";
import { openRecalculation } from "../parts/recalculation.js";
import { classesCard, correctionsText, countsCard, discCard, rowsCard, statisticsCard } from "../parts/run-details.js";
import { resultBadge, verdictNote, verdictTable } from "../parts/verdict.js";
import { KINDS } from "../parts/words.js";
import { StripEditor } from "../strip/editor.js";

const CHANGED_ELSEWHERE = 412;
const NEEDS_PICTURE = true;
const KEYS = [
  [["←", "→"], t("previous, next", "上一个、下一个")],
  [[",", "."], t("seed by seed", "逐粒查看")],
  [["Enter"], t("confirm", "确认")],
  [["Delete"], t("delete", "删除")],
  [["A"], t("add", "添加"), NEEDS_PICTURE],
  [["X"], t("leave out", "排除区段")],
  [["Ctrl", "Z"], t("undo", "撤销")],
  [["+", "−"], t("zoom", "缩放")],
  [["Shift", "→"], t("scroll", "翻页")],
];

const keyHelp = (hasPicture) =>
  h(
    "p.keys.hint.keyboard-only",
    KEYS.filter(([, , needsPicture]) => hasPicture || !needsPicture).map(([keys, what]) =>
      h(
        "span",
        keys.map((key) => h("kbd", key)),
        what,
      ),
    ),
  );
const targetOf = ({ target_mm: targetMm }) =>
  targetMm && joined([OPTION_NAMES.target, `${trimmed(targetMm)}\u00a0mm`], " ");
function scaleOf({ scale }) {
  const figure = scale?.mm_per_px.toPrecision(3);
  return scale && t(`${figure}\u00a0mm/pixel`, `${figure}\u00a0mm/像素`);
}
const cropName = (run, n) => run.crop_names[n] && phrase(run.crop_names[n]);

function caption(run) {
  const single = run.crops.length === 1 ? [cropName(run, 0), targetOf(run.crops[0])] : [];
  return joined([
    when(run.created),
    KINDS[run.kind],
    counted(run.seed_count, "seed", "粒"),
    ...single,
    scaleOf(run.result),
    correctionsText(run.result.corrections),
  ]);
}

function headline(run) {
  return run.crops.map((crop, n) => [
    run.crops.length > 1 && h("h3", joined([cropName(run, n), targetOf(crop)])),
    indexCards(crop, run.mode),
  ]);
}

/** Findings lie under the strip, so that one appearing never moves the strip under the pointer. These lead to them. */
function findingLinks({ warning_count: count, disc }, warnings, diagnosis) {
  const link = (tone, text, target) =>
    h(`button.badge.${tone}`, { onclick: () => target.scrollIntoView({ behavior: "smooth" }) }, text);
  return [
    count > 0 && link("warn", counted(count, "warning", "条警告"), warnings),
    disc?.status === "faulty" && link("bad", phrase(disc.title), diagnosis),
  ];
}

/** The summary names what was not measured, so the table can keep to what was. */
function verdictCard(verdict) {
  const shown = verdict.items.filter(({ result }) => result !== "missing");
  const toRecord = h(
    "a.small",
    { href: "#/record" },
    t("Add the items measured by hand in a test record", "在试验记录中填写人工测定的项目"),
  );
  return h(
    "section.card.stack.tight",
    h("h2", phrase(verdict.standard)),
    verdictNote(verdict),
    shown.length > 0 && verdictTable(shown),
    shown.length < verdict.items.length && h("p", toRecord),
  );
}

function details(run, diagnosis) {
  const { verdict } = run;
  const named = (n) => run.crops.length > 1 && cropName(run, n);
  return [
    run.warnings.length > 0 && h(".stack.tight", warningNotes(run.warnings)),
    h(
      ".columns",
      h(
        ".stack",
        verdict && verdictCard(verdict),
        diagnosis,
        rowsCard(run.result, INDICES_OF[run.mode]),
        !verdict && run.crops.map((crop, n) => classesCard(crop, named(n))),
        run.crops.map((crop, n) => countsCard(crop, named(n))),
      ),
      h(
        ".stack",
        run.crops.map((crop, n) => [verdict && classesCard(crop, named(n)), statisticsCard(crop, named(n))]),
      ),
    ),
  ];
}

function csvLinks(id) {
  const link = (table, text) => h("a", { href: url`runs/${id}/${table}.csv`, download: true }, text);
  return h(
    "p.line.small",
    link("seeds", t("Seed positions (CSV)", "种子位置（CSV）")),
    "·",
    link("spacings", t("Spacings (CSV)", "粒距数据（CSV）")),
  );
}

/** The run last looked at, or else the newest. */
async function usualRun() {
  const { runs } = await get(url`runs`);
  return (runs.find(({ id }) => id === recall("run")) ?? runs[0])?.id;
}

function listenForKeys(editor, signal) {
  function onKey(event) {
    const typing = event.target.closest("input, select, textarea, dialog");
    const pressingButton = event.key === "Enter" && event.target.closest("button, a");
    if (!typing && !pressingButton && editor.press(event)) event.preventDefault();
  }
  addEventListener("keydown", onKey, { signal });
}

export async function show({ setup, subject, signal }) {
  const id = subject || (await usualRun());
  if (!id) return noRuns();
  const address = url`runs/${id}`;
  let revision = null;

  /** Each change says which state of the run it was made on, since another window may have the run open too. */
  async function exchange(method, path = "", body = undefined) {
    const response = await send(method, address + path, body, path ? { "If-Match": revision } : {});
    revision = response.headers.get("ETag");
    return response.json();
  }

  const [first, { tiles }] = await Promise.all([exchange("GET"), get(`${address}/strip`)]);
  remember("run", id);
  const [subtitle, badges, top, bottom] = [h("p.muted.caption"), h(".line"), h(".stack.tight"), h(".stack")];

  function render(run) {
    const diagnosis = discCard(run.disc);
    fill(subtitle, caption(run));
    fill(badges, run.verdict && resultBadge(run.verdict), findingLinks(run, bottom, diagnosis));
    fill(top, headline(run));
    fill(bottom, details(run, diagnosis));
  }

  // One change at a time and in order, so that what is shown is always the last one made.
  let pending = Promise.resolve();
  function change(...request) {
    pending = pending.then(async () => {
      top.ariaBusy = "true";
      try {
        const run = await exchange(...request).catch((error) => {
          if (error.status !== CHANGED_ELSEWHERE) throw error;
          toast(problemNote(error));
          return exchange("GET");
        });
        editor.setRun(run);
        render(run);
      } catch (error) {
        toast(problemNote(error));
      }
      top.ariaBusy = "false";
    });
    return pending;
  }

  const editor =
    first.result.rows.length > 0 &&
    new StripEditor(first, tiles, {
      tileAddress: (tile) => `${address}/strip/${encodeURIComponent(tile.file.split("/").at(-1))}`,
      correct: (correction) => change("POST", "/corrections", correction),
      undo: () => change("DELETE", "/corrections/last"),
    });
  if (editor) {
    listenForKeys(editor, signal);
    document.addEventListener("visibilitychange", () => document.hidden || change("GET"), { signal });
    signal.addEventListener("abort", () => editor.tiles.close());
  }
  const settings = h("button", { onclick: () => openRecalculation(setup, first) }, CONTROL_NAMES.recalculate);
  render(first);
  return h(
    ".stack",
    h(
      ".line.apart.heading",
      h("div", h(".line", h("h1", first.name), badges), subtitle),
      h(".line", settings, reportButtons(address, id)),
    ),
    top,
    editor
      ? h(".stack.tight", editor.element, keyHelp(tiles.length > 0))
      : note(
          "info",
          t("This table counts seeds per hill, so there is no row to show.", "该表只记录每穴粒数，没有可显示的种行。"),
        ),
    bottom,
    csvLinks(id),
  );
}
