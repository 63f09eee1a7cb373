// Telling the user what is happening: notes, errors, progress and dialogs.

import { Problem } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { inFormWords } from "../lib/form-words.js";
import { t } from "../lib/text.js";

const ICONS = { good: "check", info: "info", warn: "warning", bad: "warning" };
const TOAST_MS = 9000;

export const note = (tone, ...content) =>
  h(`.note.${tone}`, { role: tone === "bad" ? "alert" : null }, icon(ICONS[tone]), h("div", content));

export const warningNotes = (warnings) => warnings.map((warning) => note("warn", inFormWords(warning)));

export function problemNote(error) {
  if (error instanceof Problem) return note("bad", error.text);
  reportError(error);
  return note("bad", t("This page ran into a fault. Reload it and try again.", "页面出错，请刷新后重试。"));
}

export function toast(content) {
  document.querySelector(".toast")?.remove();
  const element = h(".toast", { onclick: () => element.remove() }, content);
  (document.querySelector("dialog[open]") ?? document.body).append(element);
  setTimeout(() => element.remove(), TOAST_MS);
}

/** Unfold any section that hides a field which the message names. */
function unfoldFields(error) {
  for (const label of document.querySelectorAll("details .label"))
    if (String(error.text).includes(`“${label.textContent}”`)) label.closest("details").open = true;
}

/** A button whose work may take time or fail. A failure goes into `errors` if given, or else into a toast. */
export function action(selector, content, work, errors) {
  const button = h(`button${selector}`, { type: "button" }, content);
  button.addEventListener("click", async ({ detail: clicks }) => {
    // The second click of a double click would land on what has taken the first one's place, as Stop does Start's.
    if (button.ariaBusy === "true" || clicks > 1) return;
    button.ariaBusy = "true";
    errors?.replaceChildren();
    try {
      await work();
    } catch (error) {
      unfoldFields(error);
      if (errors) fill(errors, problemNote(error)).scrollIntoView({ block: "nearest" });
      else toast(problemNote(error));
    } finally {
      button.ariaBusy = "false";
    }
  });
  return button;
}

/** A key handler by which Enter in a box presses a button. The Enter that ends a Chinese word does not. */
export const pressOnEnter = (button) => (event) => {
  if (event.key === "Enter" && !event.isComposing && event.target.matches("input")) button.click();
};

/** A bar with a caption. `set` takes a share from 0 to 1, or null while that is unknown. */
export function progressBar() {
  const bar = h("progress");
  const caption = h("span");
  const element = h(".progress", { role: "status" }, bar, caption);
  const set = (share, text) => {
    if (share === null) bar.removeAttribute("value");
    else bar.value = share;
    fill(caption, text);
  };
  return { element, set };
}

export function openDialog(title, ...content) {
  const close = h(
    "button.quiet.square",
    { "aria-label": t("Close", "关闭"), onclick: () => dialog.close() },
    icon("close"),
  );
  const dialog = h(
    "dialog",
    { onclose: () => dialog.remove() },
    h("header", h("h2", title), close),
    h(".stack", content),
  );
  document.body.append(dialog);
  dialog.showModal();
  addEventListener("hashchange", () => dialog.close(), { once: true });
  return dialog;
}

export const emptyState = (iconName, title, ...content) => h(".card.empty", icon(iconName), h("h2", title), content);
