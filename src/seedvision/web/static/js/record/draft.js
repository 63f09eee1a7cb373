// A test record while it is being filled in: its values by path, kept in the browser until it is saved.

import { recall, remember } from "../lib/memory.js";

const memoryOf = (id) => `record.${id ?? ""}`;
const isSection = (value) =>
  value?.constructor === Object || (Array.isArray(value) && value[0]?.constructor === Object);

function flatten(section, path = []) {
  return Object.entries(section).flatMap(([key, value]) => {
    const here = [...path, Array.isArray(section) ? Number(key) : key];
    return isSection(value) ? flatten(value, here) : [[JSON.stringify(here), value]];
  });
}

export class Draft {
  #shown = new Set();

  /** `record` is the saved one, if any. Unsaved changes from an earlier visit take its place. */
  constructor(id, record) {
    this.memory = memoryOf(id);
    const unsaved = recall(this.memory, null);
    this.changed = Boolean(unsaved);
    this.values = new Map(unsaved?.values ?? flatten(record));
    this.everShown = new Set(unsaved?.everShown);
  }

  get(path) {
    return this.values.get(JSON.stringify(path));
  }

  /** Set a value, or with undefined take it out. */
  set(path, value) {
    if (value === undefined) this.values.delete(JSON.stringify(path));
    else this.values.set(JSON.stringify(path), value);
    this.changed = true;
    remember(this.memory, { values: [...this.values], everShown: [...this.everShown] });
  }

  paths() {
    return [...this.values.keys()].map((key) => JSON.parse(key));
  }

  /** Call before the form is drawn again, and then `show` for each of its fields. */
  hideAll() {
    this.#shown.clear();
  }

  show(path) {
    for (const keys of [this.#shown, this.everShown]) keys.add(JSON.stringify(path));
  }

  /** The record to save. A field that has left the form is left out; a key that never had a field is passed on. */
  record(machineCount) {
    const record = { machine: Array.from({ length: machineCount }, () => ({})) };
    for (const [key, value] of this.values) {
      const path = JSON.parse(key);
      if ((this.everShown.has(key) && !this.#shown.has(key)) || (path[0] === "machine" && path[1] >= machineCount))
        continue;
      const section = path
        .slice(0, -1)
        .reduce((outer, name) => (Object.hasOwn(outer, name) ? outer[name] : (outer[name] = {})), record);
      section[path.at(-1)] = value;
    }
    return record;
  }

  saved(id) {
    remember(this.memory, null);
    this.memory = memoryOf(id);
    this.changed = false;
  }
}
