// Talking to the server. Every failure becomes a Problem with words in both languages.

import { inFormWords } from "./form-words.js";
import { lang, t } from "./text.js";

const POLL_MS = 300;
const UNREACHABLE = t(
  "seedvision is not answering. Check that its window is still open, then try again.",
  "无法连接 seedvision。请确认其程序窗口仍在运行，然后重试。",
);

export class Problem extends Error {
  constructor(text, status) {
    super(text.en);
    Object.assign(this, { text, status });
  }
}

/** An address under /api/, with each name escaped: url`runs/${name}`. */
export const url = (parts, ...names) => `/api/${String.raw({ raw: parts }, ...names.map(encodeURIComponent))}`;

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const problemFrom = (body, status) => new Problem(body?.error ? inFormWords(body.error) : UNREACHABLE, status);

export async function send(method, address, body, headers = {}) {
  if (body !== undefined) headers = { ...headers, "Content-Type": "application/json" };
  const response = await fetch(address, { method, headers, body: JSON.stringify(body) }).catch(() => null);
  if (!response?.ok) throw problemFrom(await response?.json().catch(() => null), response?.status);
  return response;
}

export async function call(method, address, body) {
  const response = await send(method, address, body);
  return response.status === 204 ? null : response.json();
}

export const get = (address) => call("GET", address);

/** Send one file. Only XMLHttpRequest reports an upload's progress. */
export function upload(address, file, onBytes = () => {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", address);
    request.responseType = "json";
    request.upload.onprogress = (event) => onBytes(event.loaded);
    request.onload = () => (request.status < 300 ? resolve(request.response) : reject(problemFrom(request.response)));
    request.onerror = () => reject(problemFrom(null));
    request.send(file);
  });
}

/** A name for a new group of uploads. */
export const newUploadName = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);

/** Follow a job to its end. Gives its result, or null if it was cancelled. */
export async function follow(job, onProgress = () => {}) {
  while (job.state === "queued" || job.state === "running") {
    onProgress(job);
    await pause(POLL_MS);
    job = await get(url`jobs/${job.id}`);
  }
  if (job.state === "failed") throw problemFrom(job);
  return job.result;
}

/** A picture, and the size in pixels of the original that it was reduced from. */
export async function picture(address) {
  const response = await send("GET", address);
  const [width, height] = response.headers.get("X-Picture-Size").split("x").map(Number);
  return { bitmap: await createImageBitmap(await response.blob()), width, height };
}

/** Save a file in the current language. It is fetched first, so that a failure shows as a message. */
export async function download(address, name, request) {
  const blob = await (await send(request ? "POST" : "GET", `${address}?lang=${lang()}`, request)).blob();
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
