// Building the page. Strings only ever become text nodes or attribute values, never markup.

import { Text } from "./text.js";

const nodePhrases = new WeakMap();
const attributePhrases = new WeakMap();

function toNode(child) {
  if (child instanceof Node) return child;
  const node = document.createTextNode(String(child));
  if (child instanceof Text) nodePhrases.set(node, child);
  return node;
}

const isNothing = (value) => value === null || value === undefined || value === false;

/** Replace an element's children. Arrays are flattened; null and false are skipped. */
export function fill(element, ...children) {
  const kept = children.flat(Infinity).filter((child) => !isNothing(child));
  element.replaceChildren(...kept.map(toNode));
  return element;
}

function setAttribute(element, name, value) {
  if (isNothing(value)) return;
  if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
  else if (name === "style") Object.assign(element.style, value);
  else element.setAttribute(name, value === true ? "" : String(value));
  if (value instanceof Text) attributePhrases.set(element, { ...attributePhrases.get(element), [name]: value });
}

/** An element: h("button.primary", {onclick}, "Start"). The attributes may be left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  if (classes.length) element.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) setAttribute(element, name, value);
  return fill(element, rest);
}

/** Put every phrase under `node` into the current language. */
export function translate(node) {
  if (nodePhrases.has(node)) node.data = String(nodePhrases.get(node));
  for (const [name, value] of Object.entries(attributePhrases.get(node) ?? {})) node.setAttribute(name, String(value));
  node.childNodes.forEach(translate);
}
