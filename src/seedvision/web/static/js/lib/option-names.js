// What the forms call each option. The server's messages name options as the command line does.

import { phrase, t } from "./text.js";

export const OPTION_NAMES = {
  seed: t("Seed", "种子"),
  target: t("Target spacing", "理论粒距"),
  standard: t("Standard", "判定标准"),
  mode: t("Sowing mode", "播种方式"),
  per_hill: t("Seeds per hill", "每穴粒数"),
  name: t("Name of the run", "测量名称"),
  method: t("Index method", "指数计算方法"),
  layout: t("Strip layout", "带状复合种植布局"),
  hill_tolerance: t("Seeds a hill may be off", "穴粒数允差"),
  hill_gap: t("Gap that starts a hill", "分穴间距"),
  row_length: t("Row length", "测定行长"),
  row_width: t("Row width", "行距"),
  machine_rows: t("Rows on the machine", "机具行数"),
  cells: t("Cells on the disc", "排种盘型孔数"),
  rpm: t("Disc speed", "排种盘转速"),
  belt_speed: t("Belt speed", "输送带速度"),
  camera: t("Camera", "拍摄方式"),
  camera_height: t("Camera height", "相机高度"),
  seed_size: t("Seed length", "种子长度"),
  rows: t("Rows in the picture", "画面中的行数"),
  region: t("Part to measure", "测量区域"),
  example: t("Example of a seed", "示例种子"),
  readout: t("Shutter readout time", "卷帘快门读出时间"),
  start: t("Start of the video", "视频起点"),
  end: t("End of the video", "视频终点"),
  encoder: t("Encoder log", "编码器记录"),
  unit: t("Unit in the table", "表格中的单位"),
  values: t("The table holds", "表格内容"),
  column: t("Column", "数据列"),
  sheet: t("Worksheet", "工作表"),
  encoding: t("Text encoding", "文字编码"),
  scale: t("Scale", "比例尺"),
  calibration: t("Saved rig", "已存标定"),
  factor: t("Compare by", "试验因素"),
  block: t("Block", "区组"),
  exposure: t("Exposure", "曝光时间"),
  fps: t("Frame rate", "帧率"),
  size: t("Picture size", "分辨率"),
  seeds: t("Stop after", "达到粒数后停止"),
  duration: t("Time limit", "最长时间"),
};

/** A message from the server, with "--target" turned into the label that the user sees. */
export function inFormWords(message) {
  const text = phrase(message);
  const reword = (code) =>
    text[code].replace(/--([a-z][a-z-]*[a-z])/g, (flag, name) => {
      const label = OPTION_NAMES[name.replaceAll("-", "_")]?.[code];
      return label ? `“${label}”` : flag;
    });
  return t(reword("en"), reword("zh"));
}
