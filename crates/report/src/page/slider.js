// The time slider: shows one frame of each figure, and repaints the maps.
// @ts-check

/** @typedef {{ palette: string, levels: string }} Layer */
/** @typedef {{ times: string[], size: [number, number], runs: string, layers: Layer[] }} Data */

const player = /** @type {HTMLElement} */ (document.getElementById("player"));
const slider = /** @type {HTMLInputElement} */ (player.querySelector("input"));
const button = /** @type {HTMLButtonElement} */ (player.querySelector("button"));
const clock = /** @type {HTMLOutputElement} */ (player.querySelector("output"));
/** @type {Data} */
const data = JSON.parse(player.querySelector("script")?.textContent ?? "");

/** @type {(base64: string) => Uint8Array} */
function decode(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

const runs = new DataView(decode(data.runs).buffer);
const layers = data.layers.map((layer) => ({ palette: decode(layer.palette), levels: decode(layer.levels) }));

/**
 * The address of an image of one layer in one frame.
 * @type {(layer: number, frame: number) => string}
 */
function paint(layer, frame) {
  const { palette, levels } = layers[layer];
  const first = (frame * levels.length) / data.times.length;
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = data.size;
  const image = new ImageData(canvas.width, canvas.height);
  for (let offset = 0, byte = 0; offset < runs.byteLength; offset += 4) {
    const run = runs.getUint32(offset, true);
    const cell = run >>> 8;
    const colour = cell ? 3 * levels[first + cell - 1] : 0;
    for (const end = byte + 4 * (run & 255); byte < end; byte += 4) {
      for (let channel = 0; channel < 3; channel++) image.data[byte + channel] = palette[colour + channel];
      image.data[byte + 3] = cell ? 255 : 0;
    }
  }
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas.toDataURL();
}

/** @type {() => void} */
function show() {
  clock.value = `t = ${data.times[slider.valueAsNumber]}`;
  slider.setAttribute("aria-valuetext", clock.value);
  for (const group of player.querySelectorAll("[data-frame]")) {
    group.setAttribute("display", group.getAttribute("data-frame") === slider.value ? "inline" : "none");
  }
  for (const image of player.querySelectorAll("[data-layer]")) {
    image.setAttribute("href", paint(Number(image.getAttribute("data-layer")), slider.valueAsNumber));
  }
}

let timer = 0;

/** @type {() => void} */
function pause() {
  clearInterval(timer);
  timer = 0;
  button.textContent = "Play";
}

/** @type {() => void} */
function advance() {
  slider.value = slider.value === slider.max ? "0" : String(slider.valueAsNumber + 1);
  show();
  if (slider.value === slider.max) pause();
}

slider.addEventListener("input", () => {
  pause();
  show();
});
button.addEventListener("click", () => {
  if (timer) return pause();
  button.textContent = "Pause";
  timer = window.setInterval(advance, Math.min(500, 4000 / data.times.length));
  advance();
});
