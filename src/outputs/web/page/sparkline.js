const SPAN_MS = 120_000;
const LEAST_SPAN_MS = 10_000;
// A longer pause means that the page was not looking, and a line across it would be a guess.
const LONGEST_PAUSE_MS = 5_000;

/** The last two minutes of one number, as far as this page has seen them. */
export class Sparkline {
  #samples = [];
  #unit;

  /** The value is null while it is not known. */
  add(time, value, unit) {
    if (value !== null && unit !== this.#unit) {
      this.#samples = [];
      this.#unit = unit;
    }
    this.#samples.push({ time, value });
    while (this.#samples[0].time < time - SPAN_MS) this.#samples.shift();
  }

  /** An SVG path in a box of 100 by 24, with the newest sample at its right edge. */
  path() {
    const values = this.#samples.map((sample) => sample.value).filter((value) => value !== null);
    const low = Math.min(...values);
    const high = Math.max(...values);
    const end = this.#samples.at(-1).time;
    const span = Math.max(end - this.#samples[0].time, LEAST_SPAN_MS);

    let path = "";
    let joinsUntil = -Infinity;
    for (const { time, value } of this.#samples) {
      if (value !== null) {
        const x = 100 - (100 * (end - time)) / span;
        const y = high === low ? 12 : 22 - (20 * (value - low)) / (high - low);
        path += `${time <= joinsUntil ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`;
      }
      joinsUntil = value === null ? -Infinity : time + LONGEST_PAUSE_MS;
    }
    return path;
  }
}
