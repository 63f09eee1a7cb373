// Taking a video, photos or a table from the user and sending them to the server.

import { newUploadName, Problem, upload, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { counted, size } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { joined, t } from "../lib/text.js";
import { problemNote, progressBar } from "./feedback.js";
import { fileButton } from "./fields.js";

const JUNK = /^(\.|~\$|thumbs\.db$|desktop\.ini$)/i;

/** The files of a drop, with each folder opened one level. */
async function droppedFiles(transfer) {
  const items = [...transfer.items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const files = [];
  for (const { entry, file } of items) {
    if (!entry?.isDirectory) {
      if (file) files.push(file);
      continue;
    }
    const reader = entry.createReader();
    for (let batch; (batch = await new Promise((...settle) => reader.readEntries(...settle))).length;) {
      for (const child of batch.filter(({ isFile }) => isFile))
        files.push(await new Promise((...settle) => child.file(...settle)));
    }
  }
  return files;
}

/** Phones give every picture the same name; the second "image.jpg" becomes "image-2.jpg", and so on. */
function distinctNames(files) {
  const seen = new Map();
  return files.map(({ name }) => {
    const count = (seen.get(name.toLowerCase()) ?? 0) + 1;
    seen.set(name.toLowerCase(), count);
    return count === 1 ? name : name.replace(/(\.[^.]*)?$/, `-${count}$1`);
  });
}

/** Send files as one group, and give its name. */
export async function sendFiles(files, limitBytes, onShare = () => {}) {
  const large = files.find((file) => file.size > limitBytes);
  if (large) {
    const [name, limit] = [large.name, size(limitBytes)];
    throw new Problem(
      t(
        `${name} is larger than the limit of ${limit}. Cut it shorter.`,
        `${name} 超过 ${limit} 的上限，请截短后再试。`,
      ),
    );
  }
  const [group, names] = [newUploadName(), distinctNames(files)];
  const total = files.reduce((sum, file) => sum + file.size, 0) || 1;
  let sent = 0;
  for (const [n, file] of files.entries()) {
    await upload(url`uploads/${group}/${names[n]}`, file, (bytes) => onShare((sent + bytes) / total));
    sent += file.size;
  }
  return group;
}

/** `onChange` gets the name of the uploaded group, or null. If it throws, the files are refused with its message. */
export function fileDrop(setup, onChange) {
  const element = h(".stack");
  const choose = fileButton(".primary", t("Choose files", "选择文件"), { multiple: true }, take);
  const zone = h(
    ".drop",
    {
      ondragover: () => zone.classList.add("over"),
      ondragleave: () => zone.classList.remove("over"),
      async ondrop(event) {
        zone.classList.remove("over");
        take(await droppedFiles(event.dataTransfer));
      },
    },
    icon("upload"),
    h("strong", t("Drop a video, photos or a table here", "将视频、照片或数据表拖到这里")),
    choose,
    h(
      "span.hint",
      t(
        `One video, overlapping photos of a row, or an Excel or CSV table. Up to ${size(setup.upload_limit_bytes)} a file.`,
        `一段视频、同一种行相互重叠的照片，或 Excel、CSV 表格。单个文件不超过 ${size(setup.upload_limit_bytes)}。`,
      ),
    ),
  );

  function clear(error) {
    onChange(null);
    fill(element, zone, error && problemNote(error));
  }

  async function take(given) {
    const files = given.filter((file) => !JUNK.test(file.name));
    if (!files.length) return;
    const progress = progressBar();
    fill(element, progress.element);
    try {
      const group = await sendFiles(files, setup.upload_limit_bytes, (share) =>
        progress.set(share, t("Copying…", "正在复制…")),
      );
      progress.set(null, t("Reading…", "正在读取…"));
      await onChange(group);
    } catch (error) {
      return clear(error);
    }
    const details = joined([
      files.length > 1 && counted(files.length, "file", "个文件"),
      size(files.reduce((sum, file) => sum + file.size, 0)),
    ]);
    const change = h("button", { type: "button", onclick: () => clear() }, t("Change", "更换"));
    fill(
      element,
      h(
        ".chosen",
        icon("file"),
        h("div", h("strong", files[0].name, files.length > 1 && " …"), h(".hint", details)),
        change,
      ),
    );
  }

  return fill(element, zone);
}
