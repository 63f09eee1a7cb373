// Words in both languages. A phrase is kept whole in the page, so that switching language loses nothing typed.

import { recall, remember } from "./memory.js";

export class Text {
  constructor(en, zh) {
    this.en = en;
    this.zh = zh;
  }

  toString() {
    return this[current];
  }
}

let current = recall("lang", navigator.language.startsWith("zh") ? "zh" : "en");

export const t = (en, zh) => new Text(en, zh);

/** A phrase from the server: {en, zh}, or a stored warning. */
export function phrase(given) {
  return "message" in given ? t(given.message, given.message_zh) : t(given.en, given.zh);
}

/** Phrases and plain strings as one phrase. */
export function joined(parts, separator = " · ") {
  const inLanguage = (code) =>
    parts
      .filter(Boolean)
      .map((part) => (part instanceof Text ? part[code] : part))
      .join(separator);
  return t(inLanguage("en"), inLanguage("zh"));
}

export const lang = () => current;

export function setLang(code) {
  current = code;
  remember("lang", code);
}
