// The strip picture. A tile is fetched when it comes into view, and forgotten when it has long been out of it.

const MOST_IN_VIEW = 48; // zoomed out further, the strip is a few pixels high and shows nothing
const MOST_LOADING = 4;
const KEPT_PIXELS = 60e6; // about 240 MB
const PLACEHOLDER = "#39423d";
const RETRY_MS = 3000;

// To the screen's own pixels, so that no seam shows between neighbours. Windows is often set to 125% or 150%.
const snap = (px) => Math.round(px * devicePixelRatio) / devicePixelRatio;

export class Tiles {
  #pictures = new Map(); // by tile, least recently drawn first; null for one that failed to load
  #loading = new Set();

  constructor(tiles, addressOf, onLoad) {
    this.tiles = tiles;
    this.addressOf = addressOf;
    this.onLoad = onLoad;
  }

  draw(context, view) {
    const [left, right, top, bottom] = [
      view.planeX(0),
      view.planeX(view.width),
      view.planeY(0),
      view.planeY(view.height),
    ];
    const inView = this.tiles.filter(
      (tile) =>
        tile.x_mm < right && tile.x_mm + tile.width_mm > left && tile.y_mm < bottom && tile.y_mm + tile.height_mm > top,
    );
    const wanted = inView.length <= MOST_IN_VIEW;
    context.fillStyle = PLACEHOLDER;
    for (const tile of inView) {
      const [x, y] = [snap(view.screenX(tile.x_mm)), snap(view.screenY(tile.y_mm))];
      const width = snap(view.screenX(tile.x_mm + tile.width_mm)) - x;
      const height = snap(view.screenY(tile.y_mm + tile.height_mm)) - y;
      const picture = wanted && this.#take(tile);
      if (picture) context.drawImage(picture, x, y, width, height);
      else context.fillRect(x, y, width, height);
    }
    this.#forget(new Set(wanted ? inView : []));
  }

  close() {
    for (const picture of this.#pictures.values()) picture?.close();
    this.#pictures.clear();
  }

  #take(tile) {
    if (!this.#pictures.has(tile)) {
      if (!this.#loading.has(tile) && this.#loading.size < MOST_LOADING) this.#load(tile);
      return null;
    }
    const picture = this.#pictures.get(tile);
    this.#pictures.delete(tile);
    this.#pictures.set(tile, picture);
    return picture;
  }

  async #load(tile) {
    this.#loading.add(tile);
    const picture = await fetch(this.addressOf(tile))
      .then((response) => response.blob())
      .then(createImageBitmap)
      .catch(() => null);
    this.#pictures.set(tile, picture);
    this.#loading.delete(tile);
    if (!picture) setTimeout(() => this.#pictures.delete(tile), RETRY_MS);
    this.onLoad();
  }

  #forget(needed) {
    const pixelsOf = (picture) => (picture ? picture.width * picture.height : 0);
    let pixels = [...this.#pictures.values()].reduce((sum, picture) => sum + pixelsOf(picture), 0);
    for (const [tile, picture] of this.#pictures) {
      if (pixels <= KEPT_PIXELS || needed.has(tile)) return;
      pixels -= pixelsOf(picture);
      picture?.close();
      this.#pictures.delete(tile);
    }
  }
}
