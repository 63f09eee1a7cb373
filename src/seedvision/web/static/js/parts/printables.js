// Links to the sheets that a user prints.

import { url } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { CONTROL_NAMES } from "../lib/option-names.js";
import { t } from "../lib/text.js";

const TITLES = {
  "marker-cards": CONTROL_NAMES.cards,
  chessboard: t("Print the chessboard", "打印棋盘格标定板"),
  charuco: t("Print the ChArUco board", "打印 ChArUco 标定板"),
};

export const printLink = (name) => h("a", { href: url`printables/${name}`, download: `${name}.pdf` }, TITLES[name]);
