// Taking a video, photos or a table from the user and sending them to the server.

import { newUploadName, Problem, upload, url } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { counted, size } from "../lib/format.js";
import { icon } from "../lib/icons.js";
import { joined, t } from "../lib/text.js";
import { problemNote, progressBar } from "./feedback.js";
import { fileButton } from "./fields.js";

// What systems, Excel and cameras leave beside the files that matter.
const JUNK = /^(\.|~\$|thumbs\.db$|desktop\.ini$)|\.(aae|xmp|thm|lrv)$/i;
const LONGEST_STEM = 45; // in characters of up to four bytes
const NOTHING = t(
  "There is no video, photo or table in that. Choose the files themselves, or the folder that they are in.",
  "其中没有视频、照片或数据表。请直接选择文件，或它们所在的文件夹。",
);

/** The files of a drop, with each folder opened one level, and the folder's name if it came alone. */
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
  return { files, folder: items.length === 1 && items[0].entry?.isDirectory ? items[0].entry.name : null };
}

/** A name that every file system takes. A long one keeps its end, where a camera puts the number. */
function portableName(name) {
  const [, stem, suffix = ""] = /^(.*?)(\.\w{1,8})?$/s.exec(name.replace(/[\p{Cc}<>:"/\\|?*]/gu, "-"));
  const letters = [...stem];
  if (letters.length > LONGEST_STEM) letters.splice(LONGEST_STEM / 2, letters.length - LONGEST_STEM + 1, "…");
  return letters.join("").replace(/^(con|prn|aux|nul|com\d|lpt\d)(?= *(\.|$))|[. ]$/gi, "$&_") + suffix;
}

/** Phones give every picture the same name; the second "image.jpg" becomes "image-2.jpg", and so on. */
function distinctNames(files) {
  const taken = new Set();
  return files.map((file) => {
    const wanted = portableName(file.name);
    let name = wanted;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = wanted.replace(/(\.[^.]*)?$/, `-${count}$1`);
    taken.add(name.toLowerCase());
    return name;
  });
}

/** Send files as one group, and give its name. */
export async function sendFiles(files, limitBytes = Infinity, onShare = () => {}) {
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

/**
 * `onChange` gets the name of the uploaded group, or null, and that of a dropped folder.
 * If it throws, the files are refused with its message.
 */
export function fileDrop(setup, onChange) {
  const element = h(".stack");
  const choose = fileButton(".primary", t("Choose files", "选择文件"), { multiple: true }, (files) => take({ files }));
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

  async function take({ files: given, folder }) {
    const files = given.filter((file) => !JUNK.test(file.name));
    if (!files.length) return clear(new Problem(NOTHING));
    const progress = progressBar();
    fill(element, progress.element);
    try {
      const group = await sendFiles(files, setup.upload_limit_bytes, (share) =>
        progress.set(share, t("Copying…", "正在复制…")),
      );
      progress.set(null, t("Reading…", "正在读取…"));
      await onChange(group, folder);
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

  return { element: fill(element, zone), isEmpty: () => element.contains(zone) };
}
