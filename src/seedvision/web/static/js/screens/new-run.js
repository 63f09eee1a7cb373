// New run: a file, a scale, what is being tested, and a progress bar.

import { call, follow, get, picture, Problem, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { recall, remember } from "../lib/memory.js";
import { OPTION_NAMES } from "../lib/option-names.js";
import { t } from "../lib/text.js";
import { action, problemNote, progressBar } from "../parts/feedback.js";
import { fileField, step } from "../parts/fields.js";
import { fileDrop, sendFiles } from "../parts/file-drop.js";
import { optionsForm } from "../parts/options-form.js";
import { reviewAddress, savedNote } from "../parts/run-notes.js";
import { scaleForm } from "../parts/scale-form.js";

function progressOf({ state, done, total }) {
  if (state === "queued") return [null, t("Waiting for another task to finish…", "正在等待其他任务完成…")];
  if (!done || !total) return [null, t("Measuring…", "正在测量…")];
  if (done >= total) return [null, t("Working out the indices…", "正在计算指标…")];
  const percent = Math.floor((100 * done) / total);
  return [done / total, t(`Measuring… ${percent}%`, `正在测量… ${percent}%`)];
}

// A form that has its file is kept while the user is on another screen, until it has become a run.
let kept = null;
// The form that made the last run, in case its scale or an option turns out wrong.
let last = null;

function againLink() {
  const { form, file } = last;
  const again = () => {
    kept.element.replaceWith(form.element);
    kept = form;
  };
  return h(
    "p.small",
    h("button.link", { type: "button", onclick: again }, t(`Measure ${file} again`, `重新测量 ${file}`)),
  );
}

function newForm(setup) {
  let input = null;
  const scale = scaleForm(setup, "scale");
  const encoder = fileField(OPTION_NAMES.encoder, { hint: t("A table of time and distance", "时间与距离的数据表") });
  const chosenUpload = () => {
    if (!input) throw new Problem(t("Choose a video, photos or a table first.", "请先选择视频、照片或数据表。"));
    return input.upload;
  };
  const fetchPicture = () => picture(url`uploads/${chosenUpload()}/picture`);
  const options = optionsForm(setup, "video", { extra: encoder, fetchPicture });
  const scaleStep = step(t("Set the scale", "确定比例尺"), scale.element);
  const waiting = h("p.muted", t("The picture appears here once a file is chosen.", "选择文件后，画面将显示在这里。"));
  scaleStep.append(waiting);

  const pooled = h(
    "p.hint",
    { hidden: true },
    t(
      "These tables are pooled into one run. To compare them, measure each by itself.",
      "这些数据表将合并为一次测量。如需相互对比，请逐个测量。",
    ),
  );

  const again = last && againLink();

  const drop = fileDrop(setup, async (group, folder) => {
    again?.remove();
    input = group && { upload: group, folder, ...(await get(url`uploads/${group}`)) };
    const kind = input?.kind ?? "video";
    options.setKind(kind);
    pooled.hidden = !(kind === "table" && input.files.length > 1);
    scaleStep.hidden = kind === "table";
    encoder.element.hidden = kind !== "video";
    scale.showPicture(input && kind !== "table" ? await fetchPicture() : null);
    scale.element.hidden = !input;
    waiting.hidden = Boolean(input);
  });
  scale.element.hidden = true;

  const form = h(
    "fieldset.stack",
    step(t("Choose what to measure", "选择要测量的文件"), drop.element, pooled),
    scaleStep,
    step(t("Describe the test", "填写试验参数"), options.element),
  );
  const [errors, finished] = [h("div"), h("div", { hidden: true })];
  const start = action(".primary.large", [icon("play"), t("Measure", "开始测量")], measure, errors);
  const footer = h(".line", start);

  async function measure() {
    const upload = chosenUpload();
    const chosen = { ...(input.kind !== "table" && scale.options()), ...options.completeOptions() };
    if (input.kind === "photos" && input.folder) chosen.name ??= input.folder;
    if (encoder.value && !encoder.element.hidden)
      chosen.encoder = await sendFiles([encoder.value], setup.upload_limit_bytes);
    await watch(await call("POST", url`runs`, { upload, options: chosen }));
  }

  async function watch(job) {
    const progress = progressBar();
    const cancel = action("", t("Cancel", "取消"), () => call("DELETE", url`jobs/${job.id}`));
    remember("job", job.id);
    again?.remove();
    finished.hidden = true;
    form.disabled = true;
    fill(footer, h(".card.line.working", progress.element, cancel));
    let result = null;
    try {
      result = await follow(job, (now) => progress.set(...progressOf(now)));
      if (result) [kept, last] = [null, input && { form: kept, file: input.files[0] }];
      if (result && element.isConnected) location.hash = reviewAddress(result.run);
    } finally {
      // What ended unseen is told at the next visit, unless this form is still there to show it.
      if (element.isConnected || (input && !result)) remember("job", null);
      form.disabled = false;
      fill(footer, start);
    }
  }

  const heading = h(".line.apart", h("h1", t("New run", "新建测量")), again);
  const element = h(".narrow.stack", heading, finished, form, errors, footer);

  /** After a reload, a measurement that was under way shows its progress, its run, or why it failed. */
  async function resume(jobId) {
    try {
      const job = await get(url`jobs/${jobId}`);
      if (job.state === "done") fill(finished, savedNote(job.result.run)).hidden = false;
      else return await watch(job);
    } catch (error) {
      fill(errors, problemNote(error)).scrollIntoView({ block: "nearest" });
    }
    if (element.isConnected) remember("job", null);
  }

  return {
    element,
    resume,
    offerRigs: scale.offerRigs,
    isMeasuring: () => form.disabled,
    isUnsent: () => !drop.isEmpty() && !form.disabled,
  };
}

addEventListener("beforeunload", (event) => kept?.isUnsent() && event.preventDefault());

export function show({ setup }) {
  if (kept?.isUnsent() || kept?.isMeasuring()) kept.offerRigs(setup.rigs);
  else {
    kept = newForm(setup);
    if (recall("job")) kept.resume(recall("job"));
  }
  return kept.element;
}
