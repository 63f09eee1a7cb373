// The app's frame: navigation, language, and which screen is shown.

import { get, url } from "./lib/api.js";
import { fill, h, translate } from "./lib/dom.js";
import { icon } from "./lib/icons.js";
import { lang, setLang, t } from "./lib/text.js";
import { problemNote } from "./parts/feedback.js";

const SCREENS = {
  new: { title: t("New run", "新建测量"), icon: "add", load: () => import("./screens/new-run.js") },
  live: { title: t("Live", "实时测量"), icon: "camera", load: () => import("./screens/live.js") },
  review: { title: t("Review", "复核"), icon: "search", load: () => import("./screens/review.js") },
  runs: { title: t("Runs", "测量记录"), icon: "list", load: () => import("./screens/runs.js") },
  record: { title: t("Test record", "试验记录"), icon: "record", load: () => import("./screens/record.js") },
};

const main = h("main");
const links = Object.entries(SCREENS).map(([name, screen]) =>
  h("a", { href: `#/${name}`, "data-screen": name }, icon(screen.icon), h("span", screen.title)),
);
let leaving = new AbortController();

function route() {
  const [, name, subject] = location.hash.split("/");
  return Object.hasOwn(SCREENS, name) ? { name, subject } : { name: "new" };
}

function showLanguage() {
  document.documentElement.lang = lang() === "zh" ? "zh-CN" : "en";
  document.title = `${SCREENS[route().name].title} · seedvision`;
  translate(document.body);
}

function switchLanguage() {
  setLang(lang() === "zh" ? "en" : "zh");
  showLanguage();
}

/** A screen's `show` gets the server's set-up, the name in the address, and a signal that fires when it is left. */
async function showScreen() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const { name, subject } = route();
  for (const link of links) link.setAttribute("aria-current", link.dataset.screen === name ? "page" : "false");
  fill(main, h(".loading", h(".spinner")));
  let content;
  try {
    const [screen, setup] = await Promise.all([SCREENS[name].load(), get(url`setup`)]);
    content = await screen.show({ setup, subject: subject && decodeURIComponent(subject), signal });
  } catch (error) {
    content = problemNote(error);
  }
  if (signal.aborted) return;
  fill(main, content);
  showLanguage();
  scrollTo(0, 0);
}

fill(
  document.body,
  h(
    "header.top",
    h("a.brand", { href: "#/new" }, h("img", { src: "/static/logo.svg", alt: "" }), "seedvision"),
    h("nav", links),
    h("button.language", { onclick: switchLanguage }, t("中文", "English")),
  ),
  main,
);
addEventListener("hashchange", showScreen);
// A file dropped beside the drop zone would otherwise replace the app.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
showScreen();
