// Form controls. Each gives {element, value} so that a form can read and restore it.

import { fill, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { t } from "../lib/text.js";

const labelled = (label, control, hint) =>
  h("label.field", h("span.label", label), control, hint && h("span.hint", hint));

/** Digits and the decimal point as a Chinese keyboard types them, in their plain forms. */
export const plain = (typed) => typed.normalize("NFKC").replaceAll("。", ".").trim();

function wrap(element, input, read = (typed) => typed.trim()) {
  return {
    element,
    input,
    get value() {
      return read(input.value);
    },
    set value(value) {
      input.value = value ?? "";
      if (input.selectedIndex === -1) input.selectedIndex = 0;
    },
  };
}

export function textField(label, { hint, placeholder, lines } = {}) {
  const input = h(lines ? "textarea" : "input", { placeholder, rows: lines, autocomplete: "off" });
  return wrap(labelled(label, input, hint), input);
}

export function numberField(label, { hint, placeholder, unit } = {}) {
  const input = h("input", { inputmode: "decimal", placeholder, autocomplete: "off" });
  const units = unit ? [unit.en ?? unit, unit.zh ?? unit].map(plain) : [];
  // Someone may type the unit that stands beside the box.
  const read = (typed) => {
    const [, number, rest] = /^([\d.]*)\s*(.*)$/s.exec(plain(typed));
    return number && units.includes(rest) ? number : plain(typed);
  };
  return wrap(labelled(label, h(".with-unit", input, unit && h("span", unit)), hint), input, read);
}

const optionsOf = (choices) => choices.map(([value, text]) => h("option", { value }, text));

/** `choices` are [value, text] pairs. */
export function selectField(label, choices, { hint } = {}) {
  const select = h("select", optionsOf(choices));
  return Object.assign(wrap(labelled(label, select, hint), select), { offer: (next) => fill(select, optionsOf(next)) });
}

/** A number and its unit, whose value reads as on the command line: "250mm". */
export function quantityField(label, units, { hint, placeholder } = {}) {
  const input = h("input", { inputmode: "decimal", placeholder, autocomplete: "off" });
  const unit =
    units.length > 1
      ? h("select", { "aria-label": t("Unit", "单位") }, optionsOf(units.map((name) => [name, name])))
      : Object.assign(h("span", units[0]), { value: units[0] });
  return {
    element: labelled(label, h(".with-unit", input, unit), hint),
    input,
    get value() {
      const typed = plain(input.value);
      return /[\d.]$/.test(typed) ? typed + unit.value : typed; // someone may type the unit too
    },
    set value(value) {
      const [, number, name] = /^([\d.,]*)\s*(.*)$/s.exec(value ?? "");
      input.value = units.includes(name) ? number : (value ?? "");
      if (units.includes(name)) unit.value = name;
    },
  };
}

export const lengthField = (label, settings) => quantityField(label, ["mm", "cm", "m", "in"], settings);

let groups = 0;

/** One of a few choices, all in view. `choices` are [value, text, icon?]. */
export function choiceField(label, choices, style = "segments") {
  const name = `choice-${groups++}`;
  const inputs = choices.map(([value], n) => h("input", { type: "radio", name, value, checked: n === 0 }));
  const labels = choices.map(([, text, iconName], n) =>
    h("label", inputs[n], iconName && icon(iconName), h("span", text)),
  );
  return {
    element: h(
      ".field",
      { role: "radiogroup", "aria-label": label },
      label && h("span.label", label),
      h(`.${style}`, labels),
    ),
    get value() {
      return inputs.find((input) => input.checked).value;
    },
    set value(value) {
      (inputs.find((input) => input.value === value) ?? inputs[0]).checked = true;
    },
  };
}

/** Any number of `choices`, as a list of their values. */
export function checksField(label, choices) {
  const inputs = choices.map(([value]) => h("input", { type: "checkbox", value }));
  const labels = choices.map(([, text], n) => h("label", inputs[n], h("span", text)));
  return {
    element: h(".field", { role: "group", "aria-label": label }, h("span.label", label), h(".checks", labels)),
    get value() {
      return inputs.filter((input) => input.checked).map((input) => input.value);
    },
    set value(values) {
      for (const input of inputs) input.checked = (values ?? []).includes(input.value);
    },
  };
}

/** A button that opens the file chooser. */
export function fileButton(selector, content, attributes, onFiles) {
  const input = h("input", { type: "file", hidden: true, ...attributes });
  input.addEventListener("change", () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) onFiles(files);
  });
  return h("span", h(`button${selector}`, { type: "button", onclick: () => input.click() }, content), input);
}

export const removeButton = (onclick) =>
  h("button.quiet.square", { type: "button", "aria-label": t("Remove", "移除"), onclick }, icon("close"));

/** One optional file. */
export function fileField(label, { hint } = {}) {
  const control = h(".line.file");
  const field = { element: h(".field", h("span.label", label), control, h("span.hint", hint)), value: null };
  function show([file]) {
    field.value = file;
    const remove = removeButton(() => show([]));
    fill(control, file ? [h("span", file.name), remove] : fileButton("", t("Choose a file", "选择文件"), {}, show));
  }
  show([]);
  return field;
}

/** A numbered card of a form. */
export const step = (title, ...content) => h("section.card.step.stack", h("h2", title), content);

export const grid = (...fields) =>
  h(
    ".fields",
    fields.flat().map((field) => field.element ?? field),
  );

/** What is filled in, by name. Hidden fields count for nothing. */
export function readFields(fields) {
  const filled = Object.entries(fields).filter(([, field]) => field.value.length && !field.element.closest("[hidden]"));
  return Object.fromEntries(filled.map(([name, field]) => [name, field.value]));
}

export function restoreFields(fields, values) {
  for (const [name, field] of Object.entries(fields)) field.value = values[name];
}
