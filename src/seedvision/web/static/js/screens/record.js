// Test record: the items measured by hand, joined with camera runs, give the verdict and its report.

import { call, get, Problem, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { inFormWords } from "../lib/form-words.js";
import { OPTION_NAMES } from "../lib/option-names.js";
import { phrase, t } from "../lib/text.js";
import { reportButtons } from "../parts/downloads.js";
import { action, note, problemNote, warningNotes } from "../parts/feedback.js";
import { choiceField, grid, selectField, step } from "../parts/fields.js";
import { standardChoices } from "../parts/options-form.js";
import { verdictNote, verdictTable } from "../parts/verdict.js";
import { MODES } from "../parts/words.js";
import { Draft } from "../record/draft.js";
import { requireFilled, withLabels } from "../record/messages.js";
import { Sections } from "../record/sections.js";

const REDRAWN_BY = ["lot", "factory"];
const INTRO = t(
  "Fill in what was measured. Anything left empty is reported as not measured, never as a pass.",
  "填写已测定的项目。留空的项目记为“未测定”，不会判为合格。",
);

const address = (id) => (id ? `#/record/${encodeURIComponent(id)}` : "#/record");

function evaluationParts(id, { verdict, inspections, warnings }) {
  return [
    verdictNote(verdict),
    inspections.map((inspection) => verdictNote(inspection, inspection.title)),
    reportButtons(url`records/${id}`, id),
    verdictTable(verdict.items),
    warningNotes(warnings),
  ];
}

/** The choices that decide which fields the form has. */
function shapeFields(setup, draft, form, shape, redraw) {
  const standard = selectField(OPTION_NAMES.standard, standardChoices(setup));
  const mode = choiceField(
    OPTION_NAMES.mode,
    shape.modes.map((name) => [name, MODES[name]]),
  );
  const together = choiceField(t("Crops tested", "试验作物"), [
    ["all", t("Both crops", "两种作物")],
    ["one", t("One crop", "单一作物")],
  ]);
  [standard.value, mode.value, together.value] = [shape.standard, form.mode, shape.together ? "all" : "one"];
  standard.element.classList.add("wide");
  const onChange = (field, act) => field.element.addEventListener("change", () => redraw(act()));
  onChange(standard, () => draft.set(["standard"], standard.value));
  onChange(mode, () => draft.set(["mode"], mode.value));
  onChange(together, () => (shape.together = together.value === "all"));
  return grid(standard, mode, form.crops.length > 1 ? together : []);
}

export async function show({ setup, subject }) {
  let id = subject || null;
  const [saved, { records }, { runs }] = await Promise.all([
    id && get(url`records/${id}`),
    get(url`records`),
    get(url`runs`),
  ]);
  const draft = new Draft(id, saved?.record ?? {});
  const offers = {
    runs,
    crops: setup.seeds.filter((seed) => seed.id !== "seedling").map((seed) => [seed.id, phrase(seed.name)]),
  };
  const used = draft.paths();
  const shape = {
    machines: Math.max(1, ...used.filter(([top]) => top === "machine").map(([, n]) => n + 1)),
    together: !used.some(([top]) => top === "crop" || top === "target"),
  };
  const [body, result, errors] = [h(".stack"), h(".stack"), h("div")];
  const opened = selectField(t("Open", "打开"), []);
  const unsaved = h("p.hint", t("There are changes that are not saved yet.", "有尚未保存的修改。"));

  function showState() {
    unsaved.hidden = !draft.changed;
    result.classList.toggle("stale", draft.changed);
    result.inert = draft.changed; // the verdict and its report are those of the saved record
    opened.offer([["", t("New record", "新建试验记录")], ...records.map((name) => [name, name])]);
    opened.value = id;
    opened.element.hidden = !records.length;
  }

  function machineSteps(sections, form) {
    const resize = (by) => () => {
      shape.machines += by;
      draft.changed = true;
      redraw();
    };
    const title = (n) =>
      form.spare && n >= form.machines ? t("Spare machine", "备用样机") : t(`Machine ${n + 1}`, `第 ${n + 1} 台样机`);
    return [
      Array.from({ length: shape.machines }, (_, n) => step(title(n), sections.machine(n))),
      h(
        ".line",
        h("button", { onclick: resize(1) }, icon("plus"), t("Add a machine", "添加样机")),
        shape.machines > 1 &&
          h("button.quiet", { onclick: resize(-1) }, t("Remove the last machine", "移除最后一台样机")),
      ),
    ];
  }

  async function redraw() {
    const { id: standard, modes } =
      setup.standards.find((each) => each.id === draft.get(["standard"])) ?? setup.standards[0];
    const mode = modes.includes(draft.get(["mode"])) ? draft.get(["mode"]) : modes[0];
    try {
      const form = await get(`${url`standards/${standard}/form`}?mode=${mode}`);
      Object.assign(shape, { standard, mode, modes, form });
      draft.hideAll();
      const sections = new Sections(form, draft, offers, shape.together && form.crops.length > 1 ? form.crops : []);
      fill(
        body,
        step(
          t("The test", "试验概况"),
          shapeFields(setup, draft, form, shape, redraw),
          sections.test(),
          sections.extras(),
        ),
        machineSteps(sections, form),
      );
    } catch (error) {
      draft.set(["standard"], shape.standard);
      fill(errors, problemNote(error));
    }
    showState();
  }

  async function save() {
    const record = { ...draft.record(shape.machines), standard: shape.standard, mode: shape.mode };
    requireFilled(body);
    const answer = await (id ? call("PUT", url`records/${id}`, record) : call("POST", url`records`, record)).catch(
      (error) => {
        throw error instanceof Problem ? new Problem(withLabels(error.text, shape.form, offers.crops)) : error;
      },
    );
    draft.saved(answer.id);
    if (!id) records.push(answer.id);
    id = answer.id;
    history.replaceState(null, "", address(id));
    fill(result, evaluationParts(id, answer.evaluation));
    showState();
  }

  body.addEventListener("input", ({ target }) => {
    if (REDRAWN_BY.includes(target.closest("[data-path]")?.dataset.path)) redraw();
    else showState();
  });
  opened.input.addEventListener("change", () => (location.hash = address(opened.value)));
  opened.element.classList.add("opened");
  if (saved)
    fill(result, saved.evaluation ? evaluationParts(id, saved.evaluation) : note("bad", inFormWords(saved.problem)));
  await redraw();
  const judge = action(".primary.large", [icon("check"), t("Save and judge", "保存并判定")], save, errors);
  return h(
    ".stack.record",
    h(".line.apart", h("h1", t("Test record", "试验记录")), opened.element),
    h(
      ".columns",
      body,
      h(
        "aside.card.stack",
        h("div", h("h2", t("Verdict", "判定结果")), h("p.hint", INTRO)),
        judge,
        unsaved,
        errors,
        result,
      ),
    ),
  );
}
