// Bringing in a rig file that was made elsewhere.

import { call, url } from "../lib/api.js";
import { t } from "../lib/text.js";
import { problemNote, toast } from "./feedback.js";
import { fileButton } from "./fields.js";
import { sendFiles } from "./file-drop.js";

export function rigImport(onSaved) {
  return fileButton(".link", t("add a rig file", "导入标定文件"), { accept: ".json" }, async ([file]) => {
    try {
      const group = await sendFiles([file]);
      onSaved((await call("POST", url`rigs/imported`, { upload: group })).name);
    } catch (error) {
      toast(problemNote(error));
    }
  });
}
