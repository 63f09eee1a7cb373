// The camera's picture, fetched frame after frame for as long as it is on show.

import { pause, picture, url } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/text.js";

// About ten pictures a second: enough to aim and focus by, and the measurement keeps the processor.
const PAUSE_MS = 80;
const RETRY_MS = 1000;

export function livePicture(signal) {
  const canvas = h("canvas", { role: "img", "aria-label": t("The camera's picture", "相机画面") });
  const element = h(".stage.live-picture", canvas);

  async function play() {
    while (!signal.aborted) {
      const shown = !document.hidden && canvas.clientWidth > 0;
      const next = shown && (await picture(url`live/picture`).catch(() => null));
      if (next) {
        [canvas.width, canvas.height] = [next.bitmap.width, next.bitmap.height];
        canvas.getContext("2d").drawImage(next.bitmap, 0, 0);
        next.bitmap.close();
        element.dataset.playing = "true";
      }
      await pause(next === null ? RETRY_MS : PAUSE_MS);
    }
  }

  play();
  return element;
}
