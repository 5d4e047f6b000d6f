// One component of a station through time, on a canvas.
import { colour } from "../plot/chart.js";

/**
 * In millimetres. `model` is NaN where there is none yet.
 * @typedef {{times: Float64Array, values: Float64Array, model: Float64Array,
 *            title: string}} Trace
 * @typedef {import("../plot/chart.js").AnyChart} AnyChart
 */

/** The least height of a plot, in millimetres. */
const LEAST_EXTENT = 1;
/** A line is broken where readings are this many usual intervals apart. */
const GAP_INTERVALS = 10;

/**
 * The index of the first time that is not before `time`.
 * @param {Float64Array} times
 * @param {number} time
 */
export function indexFrom(times, time) {
    let [low, high] = [0, times.length];
    while (low < high) {
        const middle = (low + high) >> 1;
        [low, high] = times[middle] < time ? [middle + 1, high] : [low, middle];
    }
    return low;
}

/**
 * The values that a plot must hold. A lone spike would flatten the rest, so it may lie beyond. Any
 * level that two readings in a row reach is inside, and so is the station's last reading: a step
 * is never off the plot.
 * @param {Trace} trace
 * @param {number[]} range of time
 */
export function extentOf({ times, values, model }, [from, to]) {
    const [start, end] = [indexFrom(times, from), indexFrom(times, to + 1)];
    let [low, high] = [Infinity, -Infinity];
    for (const line of [values, model]) {
        for (let k = start; k < end; k++) {
            const next = line[k + 1] ?? line[k];
            const [floor, ceiling] = [Math.max(line[k], next), Math.min(line[k], next)];
            // Comparisons pass over NaN, where Math.min would not.
            low = floor < low ? floor : low;
            high = ceiling > high ? ceiling : high;
        }
    }
    const middle = (low + high) / 2;
    if (Number.isNaN(middle)) {
        return [-LEAST_EXTENT, LEAST_EXTENT];
    }
    const reach = 0.7 * Math.max(Math.abs(high - low), LEAST_EXTENT);
    return [middle - reach, middle + reach];
}

/**
 * Calls `visit` with the index and the pixel of each reading in view, and of one on either side.
 * @param {AnyChart} chart
 * @param {Float64Array} times
 * @param {Float64Array} values
 * @param {(k: number, x: number, y: number) => void} visit
 */
function eachPixel({ scales: { x, y }, chartArea: area }, times, values, visit) {
    const [across, down] = [area.width / (x.max - x.min), area.height / (y.max - y.min)];
    const end = Math.min(indexFrom(times, x.max) + 1, times.length);
    for (let k = Math.max(indexFrom(times, x.min) - 1, 0); k < end; k++) {
        visit(k, area.left + (times[k] - x.min) * across, area.top + (y.max - values[k]) * down);
    }
}

/**
 * A reading is skipped only if its pixel has a dot already, so thinning hides nothing. One that is
 * off the plot gets a caret at the edge.
 * @param {AnyChart} chart
 * @param {Trace} trace
 * @param {number} size of a dot
 */
function paintReadings(chart, { times, values }, size) {
    const { ctx: pen, chartArea: { top, bottom } } = chart;
    const columnDrawn = new Int32Array(Math.ceil(bottom) + 1).fill(-1);
    const carets = new Path2D();
    pen.fillStyle = pen.strokeStyle = colour("reading");
    eachPixel(chart, times, values, (_, x, y) => {
        if (y < top || y > bottom) {
            const [tip, back] = y < top ? [top + 1, 4] : [bottom - 1, -4];
            carets.moveTo(x - 3, tip + back);
            carets.lineTo(x, tip);
            carets.lineTo(x + 3, tip + back);
        } else if (y >= top && columnDrawn[Math.round(y)] !== Math.round(x)) {
            columnDrawn[Math.round(y)] = Math.round(x);
            pen.fillRect(x - size / 2, y - size / 2, size, size);
        }
    });
    pen.stroke(carets);
}

/**
 * Within a column of pixels, the line goes on only to a value outside those that it has covered.
 * @param {AnyChart} chart
 * @param {Trace} trace
 */
function paintModel(chart, { times, model }) {
    const gap = GAP_INTERVALS * (times[times.length - 1] - times[0]) / times.length;
    const line = new Path2D();
    let [column, low, high] = [NaN, 0, 0];
    eachPixel(chart, times, model, (k, x, y) => {
        const joined = Number.isFinite(model[k - 1]) && times[k] - times[k - 1] < gap;
        if (Number.isNaN(y) || (joined && Math.round(x) === column && y >= low && y <= high)) {
            return;
        }
        [low, high] = Math.round(x) === column ? [Math.min(low, y), Math.max(high, y)] : [y, y];
        column = Math.round(x);
        line[joined ? "lineTo" : "moveTo"](x, y);
    });
    Object.assign(chart.ctx, { strokeStyle: colour("text"), lineJoin: "round" });
    chart.ctx.stroke(line);
}

/** @param {AnyChart} chart @param {NetworkStation} station */
function paintEvents({ ctx: pen, chartArea: { top, height }, scales }, { alarms, steps, last }) {
    /** @param {number} time */
    const across = (time) => scales.x.getPixelForValue(time);
    // One path, so that alarms which overlap are no darker.
    const bands = new Path2D();
    pen.fillStyle = colour("bad");
    for (const { onset, cleared, active } of alarms) {
        const width = Math.max(across(active ? last : cleared) - across(onset), 3);
        bands.rect(across(onset), top, width, height);
        pen.fillRect(across(onset), top, width + 0.5, 3);
    }
    pen.globalAlpha = 0.12;
    pen.fill(bands);
    pen.globalAlpha = 1;
    for (const { time, known } of steps) {
        pen.strokeStyle = colour(known ? "good" : "series-3");
        pen.setLineDash(known ? [] : [4, 3]);
        pen.stroke(new Path2D(`M${Math.floor(across(time)) + 0.5} ${top}v${height}`));
    }
    pen.setLineDash([]);
}

/** @param {AnyChart} chart @param {Trace} trace @param {NetworkStation} station */
export function paintTrace(chart, trace, station) {
    const { ctx: pen, chartArea: { width }, scales: { x } } = chart;
    const perPixel = (indexFrom(trace.times, x.max) - indexFrom(trace.times, x.min)) / width;
    pen.lineWidth = 1;
    paintEvents(chart, station);
    paintReadings(chart, trace, perPixel < 0.25 ? 4 : perPixel < 2 ? 2.5 : 2);
    // Where the model is dense, the readings must show through it.
    pen.globalAlpha = perPixel < 2 ? 0.9 : 0.55;
    paintModel(chart, trace);
}
