// Editing the tags of one run or several. Tags are what runs are compared by.

import { call, Problem, url } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { t } from "../lib/text.js";
import { action, openDialog, pressOnEnter } from "./feedback.js";
import { removeButton } from "./fields.js";

function tagLine(name = "", value = "") {
  const line = h(
    ".tag-line",
    h("input", { value: name, "aria-label": t("Tag", "标签"), placeholder: t("Tag, such as disc", "标签，如 排种盘") }),
    h("input", { value, "aria-label": t("Value", "取值"), placeholder: t("Value, such as A", "取值，如 A") }),
    removeButton(() => line.remove()),
  );
  return line;
}

function readTags(list) {
  const pairs = [...list.children].map((line) =>
    [...line.querySelectorAll("input")].map((input) => input.value.trim()),
  );
  const filled = pairs.filter(([, value]) => value);
  const names = filled.map(([name]) => name);
  if (names.includes("") || new Set(names).size < names.length) {
    throw new Problem(t("Give each tag a name of its own.", "请为每个标签填写不重复的名称。"));
  }
  return Object.fromEntries(filled);
}

/** Tags that all `runs` share are edited together; the rest stay as they are. `known` names are offered empty. */
export function openTagEditor(runs, known, onSaved) {
  const shared = Object.entries(runs[0].tags).filter(([name, value]) => runs.every(({ tags }) => tags[name] === value));
  const sharedNames = shared.map(([name]) => name);
  const lines = [...shared, ...known.filter((name) => !sharedNames.includes(name)).map((name) => [name])];
  const list = h(
    ".stack.tight",
    (lines.length ? lines : [[]]).map((line) => tagLine(...line)),
  );
  const errors = h("div");

  async function save() {
    const edited = readTags(list);
    for (const { id, tags } of runs) {
      const own = Object.entries(tags).filter(([name]) => !sharedNames.includes(name));
      await call("PUT", url`runs/${id}/tags`, { ...Object.fromEntries(own), ...edited });
    }
    await onSaved();
    dialog.close();
  }

  const go = action(".primary", t("Save", "保存"), save, errors);
  list.addEventListener("keydown", pressOnEnter(go));
  const dialog = openDialog(
    runs.length === 1
      ? t(`Tags of ${runs[0].name}`, `${runs[0].name} 的标签`)
      : t(`Tags of ${runs.length} runs`, `${runs.length} 次测量的标签`),
    h(
      "p.hint",
      t(
        "Tags say what differed between runs, such as the disc or the speed. Runs are compared by them.",
        "标签记录各次测量的不同之处（如排种盘、速度），对比时作为试验因素。",
      ),
    ),
    list,
    errors,
    h(
      ".line.apart",
      h("button", { onclick: () => list.append(tagLine()) }, icon("plus"), t("Add a tag", "添加标签")),
      go,
    ),
  );
  dialog.classList.add("small");
}
