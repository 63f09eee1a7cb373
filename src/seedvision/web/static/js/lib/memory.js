// What this browser remembers between visits: the language, and the last choices in each form.

const stored = (key) => `seedvision.${key}`;

export function recall(key, fallback) {
  try {
    return JSON.parse(localStorage.getItem(stored(key))) ?? fallback;
  } catch {
    return fallback;
  }
}

export function remember(key, value) {
  try {
    localStorage.setItem(stored(key), JSON.stringify(value));
  } catch {
    // Storage is off or full. The app works without it.
  }
}
