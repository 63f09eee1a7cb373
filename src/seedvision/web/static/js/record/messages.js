// Errors in the words of the form. The server speaks of a record's keys, which someone at the form never sees.

import { Problem } from "../lib/api.js";
import { phrase, t } from "../lib/text.js";

export function requireFilled(container) {
  const empty = [...container.querySelectorAll(":required")].find((input) => !input.value.trim());
  if (!empty) return;
  empty.focus();
  const label = empty.closest(".field").querySelector(".label").textContent;
  throw new Problem(t(`Fill in “${label}”.`, `请填写“${label}”。`));
}

function labelsOf(form, crops) {
  const fields = [form.setup, form.crop, form.info, form.conditions, form.machine, form.inspection].flat();
  const labels = new Map(
    crops.flatMap(([id, name]) => [
      [id, name],
      [`crops.${id}`, name],
    ]),
  );
  for (const field of fields) {
    labels.set(field.key.split(".").at(-1), phrase(field.label));
    for (const reading of field.readings) {
      const [section, key] = reading.key.split(".");
      labels.set(section, phrase(field.label));
      if (!labels.has(key)) labels.set(key, phrase(reading.label));
    }
  }
  return labels;
}

/** A word is taken for a key if it has an underscore, leads up to a colon, or stands in quotes. */
export function withLabels(text, form, crops) {
  const labels = labelsOf(form, crops);
  const key = /\b[a-z]+(?:_[a-z0-9]+)+\b|\b[a-z.]+(?=[:：])|(?<=['“])[a-z]+(?=['”])/g;
  const reword = (code) => text[code].replace(key, (word) => labels.get(word)?.[code] ?? word);
  return t(reword("en"), reword("zh"));
}
