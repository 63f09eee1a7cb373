// Terms that more than one screen uses.

import { t } from "../lib/text.js";

export const MODES = { single: t("Single", "单粒"), hill: t("Hills", "穴播"), drill: t("Drilled", "条播") };

export const METHODS = { iso7256: "ISO 7256-1", tnj1470: "T/NJ 1470", "kachman-smith": "Kachman–Smith" };

export const KINDS = {
  belt: t("Belt", "输送带"),
  photo: t("Photo", "照片"),
  photos: t("Photo series", "连续照片"),
  walk: t("Walking video", "行走视频"),
  table: t("Table", "数据表"),
};

export const INDEX_NAMES = {
  qualified_pct: t("Qualified index", "合格指数"),
  multiple_pct: t("Multiple index", "重播指数"),
  miss_pct: t("Miss index", "漏播指数"),
  precision_pct: t("Precision CV", "合格粒距变异系数"),
  count_qualified_pct: t("Hills with the right count", "穴粒数合格率"),
  empty_pct: t("Empty holes", "空穴率"),
  uniformity_cv_pct: t("Uniformity CV", "播种均匀性变异系数"),
  broken_row_pct: t("Broken row", "断条率"),
};
