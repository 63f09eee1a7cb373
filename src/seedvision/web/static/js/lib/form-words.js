// The server's messages name options and commands as the command line does. Here they come to name the app's controls.

import { MODES } from "../parts/words.js";
import { CONTROL_NAMES as CONTROLS, OPTION_NAMES, SCALE_NAMES } from "./option-names.js";
import { joined, phrase, t, Text } from "./text.js";

const option = (name) => OPTION_NAMES[name.replaceAll("-", "_")];

// In order: a pattern, and the control that it stands for, or plain words, or a function that finds the control.
const RULES = [
  // Advice that only the command line can take.
  [/, or use seedvision batch|，或使用 seedvision batch| \(seedvision serve\)|（seedvision serve）/g, ""],
  [/ ?[^.。]*(?:--arcsine|`measure`)[^.。]*[.。]$/g, ""],
  [/(?:; for a composite design|；如为中心组合设计)[^.。]*--surface|(?:, or|，或)[^.。,，]*--response[^.。]*/g, ""],
  // Syntax that the form writes for the user.
  [/^--scale \S+(?=[:：] ?[^\d\s])/g, OPTION_NAMES.scale],
  [/--scale tape:1mm[^)）]*/g, CONTROLS.tick],
  [/--scale (points|marker):[^)）]*/g, (kind) => SCALE_NAMES[kind]],
  [/--example X,Y/g, OPTION_NAMES.example],
  [/ as x1,y1,x2,y2| ?(?:Give|请按) x1,y1,x2,y2[^.。]*[.。]/g, ""],
  [/--values \w+ (?:or|或) --values \w+/g, OPTION_NAMES.values],
  [/--mode (single|hill|drill)/g, (mode) => joined([OPTION_NAMES.mode, MODES[mode]], ": ")],
  [/(?<=[按为] )(single|hill|drill)\b/g, (mode) => MODES[mode]],
  [/ ?Count x from the left and y from the top\.|x 从左边\S+，y 从上边\S+?。/g, ""],
  [/give --lens[^.]*/g, "go back a step to measure the lens"],
  [/Add --lens or/g, "Measure the lens, or give"],
  [/(?:用|提供) --lens[^。]*/g, "返回上一步标定镜头"],
  [/加上 --lens 或/g, "标定镜头，或填写"],
  // The exposure's box is on the form that connects the camera, which is gone by the time of the set-up check.
  [/, and give it with --exposure/g, ". To check the blur, disconnect, fill in --exposure and connect again"],
  [/，可用 --exposure 给出/g, "。如需检查拖影，请断开相机，填写 --exposure 后重新连接"],
  // Commands.
  [/`seedvision calibrate print`/g, CONTROLS.cards],
  [/`seedvision calibrate \w+`(?: (?:or|或) `seedvision calibrate \w+`)?/g, CONTROLS.guide],
  [/['“]seedvision cameras['”]/g, CONTROLS.lookAgain],
  [/`(?:seedvision )?analyze[^`]*`/g, CONTROLS.recalculate],
  [/`compare`/g, CONTROLS.compare],
  [/(?:--|^body\.)([a-z][a-z_-]*[a-z])/g, option],
];

function reword(message, code) {
  const quoted = (name) => (name instanceof Text ? `“${name[code]}”` : name);
  const reworded = RULES.reduce(
    (text, [pattern, name]) =>
      text.replace(pattern, (found, group) => quoted(typeof name === "function" ? name(group) : name) ?? found),
    message,
  );
  // Chinese sets a flag off with spaces, which quotation marks do not need.
  return code === "zh" ? reworded.replace(/ (?=“)|(?<=”) /g, "") : reworded;
}

export function inFormWords(message) {
  const { en, zh } = phrase(message);
  return t(reword(en, "en"), reword(zh, "zh"));
}
