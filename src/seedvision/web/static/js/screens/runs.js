// Runs: everything measured so far, to open, tag, compare and download.

import { call, get, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { counted, fixed, when } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { CONTROL_NAMES } from "../lib/option-names.js";
import { joined, phrase, t } from "../lib/text.js";
import { openComparison } from "../parts/comparison.js";
import { reportButtons } from "../parts/downloads.js";
import { action, note, openDialog } from "../parts/feedback.js";
import { holderOf, INDICES_OF } from "../parts/indices.js";
import { noRuns } from "../parts/no-runs.js";
import { interruptedNote, reviewAddress } from "../parts/run-notes.js";
import { openTagEditor } from "../parts/tag-editor.js";
import { resultBadge } from "../parts/verdict.js";
import { INDEX_NAMES, KINDS } from "../parts/words.js";

const PAGE = 100;
const FIGURES_SHOWN = 3;

const tagTexts = ({ tags }) => Object.entries(tags).map(([name, value]) => `${name}: ${value}`);
const matches = (run, words) =>
  words.every((word) => [run.id, run.name, when(run.created), ...tagTexts(run)].join(" ").toLowerCase().includes(word));

function figures({ crops, mode }) {
  const values = (key) => crops.map((crop) => fixed(holderOf(crop, key)?.[key])).join(" / ");
  return h(
    ".figures",
    INDICES_OF[mode]
      .slice(0, FIGURES_SHOWN)
      .map((key) => h("div", h("strong", values(key), h("small", " %")), h("span.hint", INDEX_NAMES[key]))),
  );
}

function runLine(run, chosen, onChoose) {
  const label = t(`Select ${run.name}`, `选择 ${run.name}`);
  const box = h("input", {
    type: "checkbox",
    checked: chosen,
    "aria-label": label,
    onchange: () => onChoose(box.checked),
  });
  const about = joined([
    when(run.created),
    KINDS[run.kind],
    ...run.crop_names.map((name) => name && phrase(name)),
    counted(run.seed_count, "seed", "粒"),
  ]);
  return h(
    "li.run",
    h("label.choose", box),
    h(
      ".about",
      h(
        ".line",
        h("a", { href: reviewAddress(run.id) }, run.name),
        run.verdict && resultBadge(run.verdict),
        run.warning_count > 0 && h("span.badge.warn.tag", counted(run.warning_count, "warning", "条警告")),
        tagTexts(run).map((text) => h("span.badge.tag", text)),
      ),
      h("p.hint", about),
    ),
    figures(run),
    reportButtons(url`runs/${run.id}`, run.id, { style: ".compact" }),
  );
}

function confirmDeleting(runs, onDeleted) {
  async function remove() {
    try {
      for (const { id } of runs) await call("DELETE", url`runs/${id}`);
    } finally {
      dialog.close();
      await onDeleted();
    }
  }
  const dialog = openDialog(
    runs.length === 1
      ? t(`Delete ${runs[0].name}?`, `删除 ${runs[0].name}？`)
      : t(`Delete ${runs.length} runs?`, `删除 ${runs.length} 次测量？`),
    h(
      "p",
      t(
        "Deleted runs go to the folder _trash in the workspace, from which you can move them back.",
        "删除的记录将移入工作文件夹中的 _trash，可从那里移回。",
      ),
    ),
    h(
      ".line",
      action(".halt", t("Delete", "删除"), remove),
      h("button", { onclick: () => dialog.close() }, t("Cancel", "取消")),
    ),
  );
  dialog.classList.add("small");
}

export async function show({ setup }) {
  let listing = await get(url`runs`);
  let shown = PAGE;
  const chosenIds = new Set();
  const found = () => listing.runs.filter((run) => matches(run, search.value.toLowerCase().split(/\s+/)));
  const chosen = () => found().filter(({ id }) => chosenIds.has(id));
  const tagNames = () => [...new Set(listing.runs.flatMap(({ tags }) => Object.keys(tags)))];

  const searchLabel = t("Search by name, date or tag", "按名称、日期或标签搜索");
  const search = h("input.search", {
    type: "search",
    placeholder: searchLabel,
    "aria-label": searchLabel,
    oninput: render,
  });
  const all = h("input", { type: "checkbox", onchange: () => choose(found(), all.checked, render) });
  const [notes, list, tally] = [h(".stack.tight"), h("ul.runs"), h("span")];
  const tag = h(
    "button",
    { onclick: () => openTagEditor(chosen(), tagNames(), reload) },
    icon("tag"),
    t("Tag", "标签"),
  );
  const compare = h(
    "button",
    { onclick: () => openComparison(chosen().reverse()) },
    icon("chart"),
    CONTROL_NAMES.compare,
  );
  const remove = h(
    "button.danger",
    { onclick: () => confirmDeleting(chosen(), reload) },
    icon("trash"),
    t("Delete", "删除"),
  );
  const more = h("button", { onclick: () => render((shown += PAGE)) }, t("Show more", "显示更多"));

  function choose(runs, wanted, then) {
    for (const { id } of runs) chosenIds[wanted ? "add" : "delete"](id);
    then();
  }

  function showChoice() {
    const count = chosen().length;
    fill(
      tally,
      count ? t(`${count} selected`, `已选 ${count} 项`) : t("Select runs to tag or compare", "勾选后可加标签或对比"),
    );
    all.checked = count > 0 && count === found().length;
    tag.disabled = remove.disabled = count < 1;
    compare.disabled = count < 2;
  }

  function render() {
    const runs = found();
    const lines = runs
      .slice(0, shown)
      .map((run) => runLine(run, chosenIds.has(run.id), (wanted) => choose([run], wanted, showChoice)));
    fill(list, lines.length ? lines : h("li.none.muted", t("No run matches.", "没有符合条件的记录。")));
    fill(
      notes,
      listing.interrupted.map((id) => interruptedNote(id, reload)),
      listing.unreadable.map((error) => note("warn", phrase(error))),
    );
    more.hidden = runs.length <= shown;
    showChoice();
  }

  async function reload() {
    listing = await get(url`runs`);
    render();
  }

  render();
  const table = h(
    "section.card.flush",
    h(".line.apart.toolbar", h(".checks", h("label", all, tally)), h(".line", tag, compare, remove)),
    list,
  );
  return h(
    ".stack",
    h(".line.apart", h("h1", t("Runs", "测量记录")), listing.runs.length > 0 && search),
    notes,
    listing.runs.length ? [table, more] : noRuns(),
    h("p.hint.place", t("Kept in ", "保存位置："), setup.workspace, ` · seedvision ${setup.version}`),
  );
}
