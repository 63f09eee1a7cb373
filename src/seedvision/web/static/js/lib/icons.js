// Line icons on a 24-unit grid.

const RING = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z";
const PATHS = {
  add: `${RING}M12 8v8M8 12h8`,
  camera: "M3 7h12v10H3zM15 11l6-3.5v9L15 13",
  chart: "M4 20h16M7 16v-5M12 16V5M17 16V9",
  check: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6L6 18",
  coin: `${RING}M12 7.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9z`,
  cut: "M6 4v16M18 4v16M6 12l8-8M6 20L18 8M14 20l4-4",
  download: "M12 4v11M7.5 10.5L12 15l4.5-4.5M5 19.5h14",
  file: "M6 3h8l4 4v14H6zM14 3v4h4",
  fit: "M4 6v12M20 6v12M7 12h10M10 9l-3 3 3 3M14 9l3 3-3 3",
  info: `${RING}M12 11v5M12 7.8v.2`,
  left: "M14.5 6l-6 6 6 6",
  list: "M9 6h11M9 12h11M9 18h11M4.5 6h.2M4.5 12h.2M4.5 18h.2",
  marker: "M4 4h16v16H4zM8 8h4v4H8zM12 12h4v4h-4z",
  minus: "M6 12h12",
  number: "M5 9h15M4 15h15M10.5 4l-2 16M15.5 4l-2 16",
  play: "M8 5l11 7-11 7z",
  plus: "M12 6v12M6 12h12",
  pointer: "M6 4l12 7.5-5.5 1.5-2.5 5.5z",
  points: "M5.5 15a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5zM18.5 4a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5zM7.5 15.8l9-7.6",
  record: "M9 4.5H5.5V21h13V4.5H15M9 3h6v3.5H9zM9 14l2.2 2.2L15.5 12",
  right: "M9.5 6l6 6-6 6",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM15.5 15.5L20 20",
  stop: "M7 7h10v10H7z",
  tag: "M4 4h7.5l9 9-7.5 7.5-9-9zM8.5 8.5h.2",
  tape: "M3 8h18v8H3zM7 8v3M10.3 8v4.5M13.7 8v3M17 8v4.5",
  trash: "M4.5 7h15M9.5 7V4h5v3M6.5 7l1 13h9l1-13",
  undo: "M8.5 5L4 9.5 8.5 14M4 9.5h10.5a5 5 0 0 1 0 10H11",
  upload: "M12 16V5M7.5 9.5L12 5l4.5 4.5M4 15v5h16v-5",
  warning: "M12 4l9 16H3zM12 10v4.5M12 17.2v.2",
};
const SVG = "http://www.w3.org/2000/svg";

export function icon(name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", PATHS[name]);
  return svg;
}
