// Live: the camera's picture, the indices as they settle, Start and Stop.

import { call, get, pause, picture, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { clock, counted, fixed } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { inFormWords } from "../lib/form-words.js";
import { CONTROL_NAMES, OPTION_NAMES } from "../lib/option-names.js";
import { joined, t } from "../lib/text.js";
import { openCalibrationGuide } from "../parts/calibration-guide.js";
import { cameraForm } from "../parts/camera-form.js";
import { action, note, problemNote, progressBar, warningNotes } from "../parts/feedback.js";
import { grid, numberField, quantityField, readFields } from "../parts/fields.js";
import { indexCards } from "../parts/indices.js";
import { livePicture } from "../parts/live-picture.js";
import { optionsForm } from "../parts/options-form.js";
import { interruptedNote, savedNote } from "../parts/run-notes.js";
import { scaleForm } from "../parts/scale-form.js";
import { setupCheck } from "../parts/setup-check.js";

const POLL_MS = 400;
const BENCH_SAMPLE = "250";
const TITLE = t("Live", "实时测量");
const STATES = {
  preview: ["info", t("Ready", "就绪")],
  measuring: ["good", t("Measuring and recording", "正在测量并录像")],
  finishing: ["info", t("Saving the run…", "正在保存…")],
  done: ["good", t("Finished", "已完成")],
  failed: ["bad", t("Failed", "测量失败")],
};
const DISCONNECTED = ["bad", t("No picture", "无画面")];

const still = () => picture(url`live/picture?still=true`);
const isBusy = ({ state }) => state === "measuring" || state === "finishing";

function outcome({ state, error, run, connected, warnings }) {
  const lost = t(
    "The camera has stopped sending pictures. Disconnect it, then connect it again.",
    "相机已停止传送画面。请断开后重新连接。",
  );
  return [
    state === "done" && savedNote(run),
    error ? note("bad", inFormWords(error)) : !connected && note("warn", lost),
    warningNotes(warnings),
    state === "preview" &&
      connected &&
      h(
        "p.muted",
        t(
          "Set the scale and the test below, start the belt, then press Start.",
          "请先在下方设置比例尺和试验参数，启动输送带，再按“开始”。",
        ),
      ),
  ];
}

/** The finished run's indices stay on this screen, so its warnings must be here too. */
function warningsOf(run) {
  const element = h(".stack.tight");
  get(url`runs/${run}`).then(
    ({ warnings }) => fill(element, warningNotes(warnings)),
    (error) => fill(element, problemNote(error)),
  );
  return element;
}

/** Whoever was at this screen when the program died comes back to it, and not to Runs. */
function unfinishedRuns() {
  const element = h(".stack.tight", { hidden: true });
  async function list() {
    const { interrupted } = await get(url`runs`);
    const notes = interrupted.map((id) => interruptedNote(id, list));
    fill(element, notes).hidden = !notes.length;
  }
  list().catch(() => {});
  return element;
}

function tally({ seeds, seed_limit: limit, elapsed_s: elapsedS, lost_frames: lost }) {
  const count =
    seeds < limit ? t(`${seeds} of ${limit} seeds`, `${seeds} / ${limit} 粒`) : counted(seeds, "seed", "粒");
  return joined([count, clock(elapsedS), counted(lost, "lost frame", "帧丢失")]);
}

// Kept until the camera is disconnected, so that two points need not be clicked again after each review.
let keptScale = null;

function newScale(setup) {
  const scale = scaleForm(setup, "live-scale", still);
  still().then(scale.showPicture, () => {});
  return scale;
}

/** Everything shown while a camera is connected. It follows the server, so a reloaded page finds its run again. */
function station(setup, first, signal, onClosed) {
  const scale = (keptScale ??= newScale(setup));
  const options = optionsForm(setup, "live", { fetchPicture: still });
  const limits = {
    seeds: numberField(OPTION_NAMES.seeds, { unit: t("seeds", "粒") }),
    duration: quantityField(OPTION_NAMES.duration, ["s", "min"], { placeholder: t("None", "不限") }),
  };
  limits.seeds.value = BENCH_SAMPLE;
  const [badge, cards, ending, errors, progress] = [h("div"), h("div"), h(".stack.tight"), h("div"), progressBar()];

  const begin = () =>
    call("POST", url`live/start`, {
      ...readFields(limits),
      options: { ...scale.options(), ...options.completeOptions() },
    });
  const start = action(".primary.large", [icon("play"), t("Start", "开始")], async () => update(await begin()), errors);
  const stop = action(
    ".halt.large",
    [icon("stop"), t("Stop", "停止")],
    async () => update(await call("POST", url`live/stop`)),
    errors,
  );
  const disconnect = action("", t("Disconnect", "断开相机"), () => call("DELETE", url`live`).then(onClosed));
  const calibrate = h("button.compact", { onclick: () => openCalibrationGuide(scale.useRig) }, CONTROL_NAMES.guide);
  const settings = h(
    ".columns.even",
    h("section.card.stack", h(".line.apart", h("h2", t("Scale", "比例尺")), calibrate), scale.element),
    h(
      ".stack",
      h("section.card.stack", h("h2", t("The test", "试验参数")), options.element),
      setupCheck(() => ({ ...scale.optionsSoFar(), ...options.options() })),
    ),
  );
  const limitFields = grid(Object.values(limits));
  let shownOutcome = null;

  function update(status) {
    const busy = isBusy(status);
    const [tone, words] = status.connected || status.state !== "preview" ? STATES[status.state] : DISCONNECTED;
    fill(
      badge,
      h(
        ".line",
        h(`span.badge.${tone}`, words),
        status.connected && status.fps > 0 && h("span.hint", fixed(status.fps, 0), t(" frames/s", " 帧/秒")),
      ),
    );
    fill(cards, indexCards(status.figures, status.mode ?? options.options().mode));
    progress.set(status.seed_limit ? status.seeds / status.seed_limit : busy ? null : 1, tally(status));
    progress.element.hidden = status.state === "preview";
    start.hidden = limitFields.hidden = settings.hidden = disconnect.disabled = busy;
    stop.hidden = !busy;
    // Left alone while nothing changes, so that a click on its link is not lost.
    const key = JSON.stringify([status.state, status.run, status.connected, status.error]);
    if (key === shownOutcome) return;
    shownOutcome = key;
    fill(ending, outcome(status), status.state === "done" && warningsOf(status.run));
  }

  async function poll() {
    for (await pause(POLL_MS); !signal.aborted; await pause(POLL_MS)) {
      try {
        const status = await get(url`live`);
        if (signal.aborted) return;
        if (status.state === "off") return onClosed();
        update(status);
      } catch (error) {
        shownOutcome = null;
        fill(badge, h(`span.badge.${DISCONNECTED[0]}`, DISCONNECTED[1]));
        fill(ending, problemNote(error));
      }
    }
  }

  update(first);
  poll();
  return h(
    ".stack.live",
    h(".line.apart", h(".line", h("h1", TITLE), badge), disconnect),
    ending,
    h(
      ".columns",
      livePicture(signal),
      h(".stack", cards, h(".card.stack.controls", limitFields, progress.element, start, stop, errors)),
    ),
    settings,
  );
}

export async function show({ setup, signal }) {
  const element = h("div");
  let connection = new AbortController();
  signal.addEventListener("abort", () => connection.abort());

  function render(status) {
    connection.abort();
    if (signal.aborted) return;
    connection = new AbortController();
    if (status.state === "off") {
      keptScale = null;
      fill(element, h(".narrow.stack", h("h1", TITLE), unfinishedRuns(), cameraForm(render)));
    } else
      fill(
        element,
        station(setup, status, connection.signal, () => render({ state: "off" })),
      );
  }

  render(await get(url`live`));
  return element;
}
