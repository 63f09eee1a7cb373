// A run laid out for drawing: where each seed and spacing lies on the map, and which of them deserve a look.

const FALLBACK_SEED_MM = 8;
const FALLBACK_PITCH_MM = 100;

/** The index of the first item whose `key` is at least `value`, in a list sorted by it. */
export function firstAtLeast(items, key, value) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle][key] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const between = (items, key, from, to) =>
  items.slice(firstAtLeast(items, key, from), firstAtLeast(items, key, to));

const seedMmOf = (run) => run.result.acquisition.seed_length_mm ?? FALLBACK_SEED_MM;
const byX = (a, b) => a.x - b.x;

/** The [x, y, along] point of a centreline whose coordinate number `key` is `value`. A table's row has no line. */
function interpolate(centreline, key, value) {
  if (centreline.length < 2) return null;
  const n = Math.min(Math.max(firstAtLeast(centreline, key, value), 1), centreline.length - 1);
  const [from, to] = [centreline[n - 1], centreline[n]];
  const share = (value - from[key]) / (to[key] - from[key] || 1);
  return from.map((start, axis) => start + share * (to[axis] - start));
}

function layRow(row, index, run, pitchMm) {
  const place = (along) => {
    const [x, y] = interpolate(row.centreline, 2, along) ?? [along, index * pitchMm];
    return { x, y };
  };
  const span = (fromMm, toMm) => {
    const [from, to] = [place(fromMm), place(toMm)].sort(byX);
    return { from, to, x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  };
  const seeds = row.seeds.map((seed) => ({
    ...seed,
    ...(seed.x_mm === null ? place(seed.along_mm) : { x: seed.x_mm, y: seed.y_mm }),
    type: "seed",
    row: index,
    radius: (seed.length_mm ?? seedMmOf(run)) / 2,
    kind: seed.flags.includes("doubtful") || seed.flags.includes("maybe_two") ? "doubtful" : null,
  }));
  const spacings = run.spacings[index].map((spacing) => ({
    ...spacing,
    ...span(spacing.start_mm, spacing.end_mm),
    type: "spacing",
    row: index,
  }));
  const unseen = row.stretches.slice(1).map((next, n) => span(row.stretches[n].end_mm, next.start_mm));
  const alongAt = (x) => interpolate(row.centreline, 0, x)?.[2] ?? x;
  const scatterMm = 2 * (row.spacing?.lateral_sd_mm ?? 0);
  return { name: row.name, scatterMm, place, alongAt, seeds: seeds.sort(byX), spacings: spacings.sort(byX), unseen };
}

function boundsOf(points, tiles, marginMm) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  const take = (x, y, margin) => {
    box.left = Math.min(box.left, x - margin);
    box.right = Math.max(box.right, x + margin);
    box.top = Math.min(box.top, y - margin);
    box.bottom = Math.max(box.bottom, y + margin);
  };
  for (const { x, y } of points.length ? points : [{ x: 0, y: 0 }]) take(x, y, marginMm);
  for (const tile of tiles) {
    take(tile.x_mm, tile.y_mm, 0);
    take(tile.x_mm + tile.width_mm, tile.y_mm + tile.height_mm, 0);
  }
  return box;
}

export function sceneOf(run, tiles) {
  const [{ target_mm: targetMm, spacing }] = run.result.crops;
  const pitchMm = targetMm ?? spacing?.mean_mm ?? FALLBACK_PITCH_MM;
  const rows = run.result.rows.map((row, index) => layRow(row, index, run, pitchMm / 2));
  const seeds = rows.flatMap((row) => row.seeds);
  const strays = run.result.strays
    .map((stray) => ({
      ...stray,
      type: "stray",
      x: stray.x_mm,
      y: stray.y_mm,
      kind: stray.reason === "uncertain" ? "doubtful" : null,
    }))
    .sort(byX);
  const suspects = [...seeds, ...strays, ...rows.flatMap((row) => row.spacings)];
  return {
    rows,
    strays,
    pitchMm,
    seedMm: seedMmOf(run),
    rowWidthMm: Math.min(Infinity, ...run.result.row_widths_mm.map(Math.abs)),
    hasPicture: tiles.length > 0,
    seedsById: new Map(seeds.map((seed) => [seed.id, seed])),
    stops: suspects.filter(({ kind }) => kind && kind !== "qualified").sort(byX),
    bounds: boundsOf(seeds, tiles, pitchMm / 2),
  };
}

/** The seed or stray nearest to a point, if one lies within `reachMm` of it or under it. */
export function markAt(scene, { x, y }, reachMm) {
  const window = reachMm + scene.pitchMm;
  const near = [...scene.rows.map((row) => row.seeds), scene.strays].flatMap((marks) =>
    between(marks, "x", x - window, x + window),
  );
  const distance = (mark) => Math.hypot(mark.x - x, mark.y - y);
  return (
    near
      .filter((mark) => distance(mark) < Math.max(reachMm, mark.radius ?? 0))
      .sort((a, b) => distance(a) - distance(b))[0] ?? null
  );
}
