// The control for each kind of field that a standard's form describes.

import { fill, h } from "../lib/dom.js";
import { counted, when } from "../lib/format.js";
import { joined, phrase, t } from "../lib/text.js";
import { checksField, lengthField, numberField, plain, selectField, textField } from "../parts/fields.js";

const UNSAID = ["", t("Not stated", "未填写")];
const SEPARATORS = /(?:[\s;；，、]|,(?!\S))+/;

/** What is not a number goes to the server as typed, and comes back in a message that names it. */
function toNumber(typed) {
  const number = Number(plain(typed));
  return Number.isFinite(number) ? number : typed;
}

/** "4,5,6" is three numbers. "4,5" could be one or two, so it is left for the server to refuse. */
const splitAtCommas = (word) => (word.split(",").length > 2 ? word.split(",") : [word]);
const toNumbers = (typed) => typed.split(SEPARATORS).flatMap(splitAtCommas).filter(Boolean).map(toNumber);
const toGroups = (typed) =>
  typed
    .split("\n")
    .map(toNumbers)
    .filter((group) => group.length);

/** Readings are typed or pasted from a spreadsheet. The count under the box shows how they were understood. */
function readingsControl(field, label, grouped) {
  const count = h("strong");
  const how = grouped
    ? t("One group to a line, with spaces between numbers.", "每组一行，数字之间用空格分隔。")
    : t("Put spaces between the numbers.", "数字之间用空格分隔。");
  const control = textField(joined([label, field.unit && `(${field.unit})`], " "), {
    lines: grouped ? 3 : 1,
    hint: [field.hint && phrase(field.hint), " ", how, " ", count],
  });
  control.element.classList.add("wide");
  const tell = (groups) => {
    fill(
      count,
      groups.length
        ? joined([
            groups.length > 1 && counted(groups.length, "line", "行"),
            counted(groups.flat().length, "reading", "个读数"),
          ])
        : null,
    );
    return groups;
  };
  return {
    control,
    read: (typed) => (grouped ? tell(toGroups(typed)) : tell(toGroups(typed)).flat()),
    write: (value) =>
      tell(grouped ? value : [value])
        .map((group) => [group].flat().join(" "))
        .join("\n"),
    clear: () => tell([]),
  };
}

function runsControl(field, runs, chosen = []) {
  const gone = chosen.filter((id) => !runs.some((run) => run.id === id)).map((id) => [id, id]);
  const choices = runs.map((run) => [
    run.id,
    [run.name, " ", h("span.hint", joined([when(run.created), counted(run.seed_count, "seed", "粒")]))],
  ]);
  const control = checksField(t("Measured runs", "测量记录"), [...gone, ...choices]);
  control.element.classList.add("wide", "run-choice");
  control.element.append(
    h(
      "span.hint",
      runs.length
        ? phrase(field.hint)
        : t("There are no runs yet. Type the figures below instead.", "还没有测量记录，可直接在下方填写各项数值。"),
    ),
  );
  return { control };
}

function controlFor(field, { crops, runs }, value) {
  const [label, hint] = [phrase(field.label), field.hint && phrase(field.hint)];
  switch (field.kind) {
    case "number":
    case "integer":
      return { control: numberField(label, { hint, unit: field.unit }), read: toNumber };
    case "length":
      return { control: lengthField(label, { hint }) };
    case "choice":
      return {
        control: selectField(label, [UNSAID, ...field.choices.map((choice) => [choice.value, phrase(choice.label)])], {
          hint,
        }),
      };
    case "crop":
      return {
        control: selectField(
          label,
          [UNSAID, ...crops, ...(value && !crops.some(([id]) => id === value) ? [[value, value]] : [])],
          { hint },
        ),
      };
    case "flag":
      return {
        control: selectField(label, [UNSAID, ["true", t("Yes", "是")], ["false", t("No", "否")]], { hint }),
        read: (typed) => typed === "true",
        write: String,
      };
    case "numbers":
    case "groups":
      return readingsControl(field, label, field.kind === "groups");
    case "paths":
      return runsControl(field, runs, value);
    default:
      return { control: textField(label, { hint }) };
  }
}

const same = (value) => value;

/** A field's element, tied to its place in the draft. `offers` holds the `crops` and `runs` to choose from. */
export function boundControl(field, under, draft, offers) {
  const path = [...under, ...field.key.split(".")];
  const value = draft.get(path);
  const { control, read = same, write = same, clear } = controlFor(field, offers, value);
  draft.show(path);
  if (value !== undefined) control.value = write(value);
  if (field.required && !field.key.includes(".")) control.input.required = true;
  control.element.dataset.path = path.join(".");
  control.element.addEventListener("input", () => {
    if (!control.value.length) clear?.();
    draft.set(path, control.value.length ? read(control.value) : undefined);
  });
  return control.element;
}
