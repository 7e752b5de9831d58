// The band over the last 30 s, newest at the top, with the channels and the decoded bursts.
import { find, soon } from "./dom.js";
import * as format from "./format.js";
import { space } from "./labels.js";

const LINES = 300;
const AXIS_PX = 32;
const TEXT_PX = 11;
const BELOW_FLOOR_DB = 5;
const RANGE_DB = 35;
const NO_INPUT_DBFS_HZ = -200;
const SGB_WIDTH_HZ = 70e3;
const FGB_WIDTH_HZ = 3e3;

// C/S T.012 Table H.2: 3 kHz apart from A. These are the ones that beacons have been made for.
const CHANNELS = [..."ABCDFGS"]
  .map((name) => ({ name, hertz: 406.022e6 + 3e3 * (name.charCodeAt(0) - 65) }))
  .concat({ name: "SGB", hertz: 406.05e6 });

const STOPS = [[4, 6, 24], [20, 50, 130], [20, 170, 190], [250, 225, 70], [255, 255, 255]];
const PALETTE = Array.from({ length: 256 }, (_, level) => {
  const along = (level / 256) * (STOPS.length - 1);
  const [from, to] = STOPS.slice(Math.floor(along));
  return [...from.map((value, i) => value + (to[i] - value) * (along % 1)), 255];
});

/**
 * @typedef {object} View
 * @property {number} width
 * @property {number} height
 * @property {import("./labels.js").Box[]} taken where no label may go
 * @property {(hertz: number) => number} x
 * @property {(line: number) => number} y
 * @property {(text: string, middleX: number, baseY: number) => boolean} label false if it has no room
 */

/** @param {HTMLCanvasElement} canvas */
const contextOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

export class Waterfall {
  #canvas = /** @type {HTMLCanvasElement} */ (find("#waterfall"));
  #note = find("#waterfall-note");
  #ring = document.createElement("canvas"); // line n is at row -n, modulo LINES
  /** @type {Spectrum | null} */
  #latest = null;
  /** @type {number | null} */
  #floorDb = null;
  /** @type {Burst[]} */
  #bursts = [];
  #drawSoon = soon(() => this.#draw());

  constructor() {
    new ResizeObserver(() => this.#drawSoon()).observe(this.#canvas);
  }

  clear() {
    this.#latest = null;
    this.#bursts = [];
    this.#drawSoon();
  }

  /** @param {Spectrum} spectrum */
  putLine(spectrum) {
    const levels = spectrum.density_dbfs_hz;
    const missed = spectrum.line - (this.#latest?.line ?? -Infinity) - 1;
    if (missed >= LINES || spectrum.frequency_hz !== this.#latest?.frequency_hz) {
      Object.assign(this.#ring, { width: levels.length, height: LINES });
      this.#floorDb = null;
    }
    const context = contextOf(this.#ring);
    /** @param {number} line */
    const rowOf = (line) => LINES - 1 - (line % LINES);
    for (let back = 1; back <= missed && missed < LINES; back++) {
      context.clearRect(0, rowOf(spectrum.line - back), levels.length, 1);
    }
    const floorDb = this.#followFloor(levels);
    const row = context.createImageData(levels.length, 1);
    levels.forEach((level, bin) => {
      const share = (level - floorDb + BELOW_FLOOR_DB) / RANGE_DB;
      row.data.set(PALETTE[Math.max(0, Math.min(255, Math.floor(256 * share)))], 4 * bin);
    });
    context.putImageData(row, 0, rowOf(spectrum.line));
    this.#latest = spectrum;
    this.#drawSoon();
  }

  /**
   * It falls fast and rises slowly, so that an SGB, which lifts most of the band, stands out.
   * @param {number[]} levels
   */
  #followFloor(levels) {
    const heard = levels.filter((level) => level > NO_INPUT_DBFS_HZ).sort((a, b) => a - b);
    const quietDb = heard[heard.length >> 2] ?? this.#floorDb ?? 0;
    this.#floorDb ??= quietDb;
    this.#floorDb += (quietDb - this.#floorDb) * (quietDb < this.#floorDb ? 0.1 : 0.02);
    return this.#floorDb;
  }

  /** @param {Burst} burst */
  putBurst(burst) {
    const oldest = burst.first_line - 2 * LINES;
    this.#bursts = [...this.#bursts.filter(({ first_line }) => first_line > oldest), burst];
    this.#drawSoon();
  }

  /**
   * Samples that give no spectrum are those of a receiver's audio.
   * @param {number} samples
   */
  explainSilence(samples) {
    if (!this.#latest) {
      this.#note.textContent = samples > 0 ? "none for audio" : "waiting for samples";
    }
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    this.#canvas.width = width * devicePixelRatio;
    this.#canvas.height = height * devicePixelRatio;
    if (!this.#latest) return;
    const { line, frequency_hz: middleHz, width_hz: spanHz, downlink } = this.#latest;
    const band = downlink ? "satellite downlink, " : "";
    this.#note.textContent = `${band}last 30 s around ${format.megahertz(middleHz)}`;

    const context = contextOf(this.#canvas);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = `${TEXT_PX}px system-ui, sans-serif`;
    context.textAlign = "center";
    /** @type {View["taken"]} */
    const taken = [];
    const take = space({ left: 0, top: 0, right: width, bottom: height }, taken);
    /** @type {View} */
    const view = {
      width,
      height,
      taken,
      x: (hertz) => width * (0.5 + (hertz - middleHz) / spanHz),
      y: (number) => AXIS_PX + ((height - AXIS_PX) * (line + 1 - number)) / LINES,
      label(text, middleX, baseY) {
        const halfPx = context.measureText(text).width / 2;
        const isFree = take({ left: middleX - halfPx, right: middleX + halfPx, top: baseY - TEXT_PX, bottom: baseY });
        if (isFree) context.fillText(text, middleX, baseY);
        return isFree;
      },
    };
    const turnY = view.y(line - (line % LINES));
    context.drawImage(this.#ring, 0, turnY - (height - AXIS_PX), width, height - AXIS_PX);
    context.drawImage(this.#ring, 0, turnY, width, height - AXIS_PX);
    this.#drawBursts(context, view);
    this.#drawAxis(context, view, middleHz - spanHz / 2, middleHz + spanHz / 2);
    // Doppler moves a relayed burst by more than the channels are apart.
    if (!downlink) this.#drawChannels(context, view);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  #drawBursts(context, { x, y, label, taken }) {
    const boxes = this.#bursts.map((burst) => {
      const halfHz = (burst.generation === "SGB" ? SGB_WIDTH_HZ : FGB_WIDTH_HZ) / 2;
      const hertz = burst.downlink_frequency_hz ?? burst.frequency_hz ?? NaN;
      const [left, right] = [x(hertz - halfHz), x(hertz + halfHz)];
      const [top, bottom] = [y(burst.first_line + burst.line_count) - 2, y(burst.first_line) + 2];
      return { burst, left, right, top, bottom };
    });
    /** @param {(typeof boxes)[number]} box */
    const draw = ({ burst, left, right, top, bottom }) => {
      context.strokeStyle = context.fillStyle = burst.category === "distress" ? "#ff6b6b" : "#fff";
      context.strokeRect(left, top, right - left, bottom - top);
      if (burst.downlink_frequency_hz !== null) return; // each copy would repeat the name
      const text = format.category(burst.category);
      const reachPx = context.measureText(text).width / 2 + 4;
      const baseY = Math.max((top + bottom) / 2 + 4, AXIS_PX + TEXT_PX);
      [right + reachPx, left - reachPx, (left + right) / 2].some((middleX) => label(text, middleX, baseY));
    };
    // Where room is short a distress keeps its name, and then the newest. An SGB's box can hold one.
    boxes.reverse();
    boxes.filter(({ burst }) => burst.category === "distress").forEach(draw);
    taken.push(...boxes.filter(({ burst }) => burst.generation !== "SGB"));
    boxes.filter(({ burst }) => burst.category !== "distress").forEach(draw);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   * @param {number} lowHz
   * @param {number} highHz
   */
  #drawAxis(context, { x, width, label }, lowHz, highHz) {
    context.fillStyle = "#000";
    context.fillRect(0, 0, width, AXIS_PX);
    context.fillStyle = "#c9d1da";
    const stepHz = width < 600 ? 20e3 : 10e3;
    const firstHz = stepHz * Math.ceil(lowHz / stepHz + 0.4);
    for (let hertz = firstHz; hertz < highHz - 0.4 * stepHz; hertz += stepHz) {
      label((hertz / 1e6).toFixed(2), x(hertz), 12);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  #drawChannels(context, { x, height, label }) {
    for (const { name, hertz } of CHANNELS) {
      context.fillStyle = "#8fe39a";
      label(name, x(hertz), AXIS_PX - 5);
      context.fillStyle = "#8fe39a30";
      context.fillRect(x(hertz) - 0.5, AXIS_PX - 2, 1, height);
    }
  }
}
