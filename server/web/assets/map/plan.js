// What the map shows, whatever its size on the screen.
import { rangeOf } from "../core/numbers.js";
import { componentsOf } from "../fit/stations.js";
import { projectionFor, turned } from "./projection.js";

/** The 95% point of chi-square with two degrees of freedom. */
const CHI_SQUARE_95 = -2 * Math.log(0.05);

/** A larger network gets arrows for its worst stations and a sample, and dots for many more. */
const MOST_MARKS = 600;
const WORST_MARKS = 30;
const SAMPLED_MARKS = 40;
const MOST_DOTS = 4000;

/** @param {number[][]} covariance @param {number} turn */
function ellipseOf([[xx, xy], [, yy]], turn) {
    const mean = (xx + yy) / 2;
    const spread = Math.hypot((xx - yy) / 2, xy);
    return {
        major: Math.sqrt(CHI_SQUARE_95 * (mean + spread)),
        minor: Math.sqrt(CHI_SQUARE_95 * Math.max(mean - spread, 0)),
        angle: turn + Math.atan2(2 * xy, xx - yy) / 2,
    };
}

/**
 * @param {Residual} row
 * @param {number} index
 * @param {{x: number, y: number, turn: number}} place
 * @returns {Mark}
 */
function markOf(row, index, { x, y, turn }) {
    const arrow = turned(componentsOf(row), turn);
    return { index, x, y, arrow, ellipse: ellipseOf(row.enu_covariance ?? row.covariance, turn) };
}

/**
 * Golden-ratio steps, which do not fall in with the rows of a grid.
 * @param {number} count
 * @param {number} size
 */
function sample(count, size) {
    const step = (Math.sqrt(5) - 1) / 2;
    return Array.from({ length: Math.min(count, size) },
        (_, k) => (count <= size ? k : Math.floor(k * step % 1 * count)));
}

/**
 * The marks come worst first.
 * @param {Residual[]} rows
 * @param {Stations} stations
 * @param {Sites} sites
 * @returns {Plan}
 */
export function planOf(rows, { worstFirst }, { control, fresh, geocentric, compass, unit }) {
    const positions = [...control, ...fresh.map(({ at }) => at)];
    const { frame, place } = projectionFor(positions, geocentric);
    const places = positions.map(place);
    const whole = rows.length <= MOST_MARKS;
    const marked = whole ? worstFirst
        : new Set([...worstFirst.subarray(0, WORST_MARKS), ...sample(rows.length, SAMPLED_MARKS)]);
    const outliers = worstFirst.subarray(0, MOST_DOTS).filter((index) => rows[index].outlier);
    const dotted = whole ? [] : [...new Set([...sample(rows.length, MOST_DOTS), ...outliers])];
    return {
        frame,
        compass,
        unit,
        fresh: sample(fresh.length, MOST_DOTS).map((k) =>
            ({ ...places[control.length + k], id: fresh[k].id })),
        freshCount: fresh.length,
        marks: [...marked].map((index) => markOf(rows[index], index, places[index])),
        dots: dotted.map((index) => ({ ...places[index], index })),
        bounds: { x: rangeOf(places.map(({ x }) => x)), y: rangeOf(places.map(({ y }) => y)) },
    };
}
