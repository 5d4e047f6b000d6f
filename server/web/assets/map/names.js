// The stations' names on the map, none on top of another.
import { length } from "../core/numbers.js";
import { drawText, widthOf } from "./shapes.js";

/** @typedef {{left: number, right: number, y: number}} Box */

/** A larger network has names only for its worst outliers. */
const MOST_NAMES = 40;
const MOST_OUTLIERS_NAMED = 8;
const LONGEST_NAME = 16;
const GAP = 8;
const LINE_HEIGHT = 14;

/**
 * An outlier has its length too, as that may be all in height.
 * @param {Stations} stations
 * @param {number} index
 */
function labelOf(stations, index) {
    const id = stations.ids[index];
    const name = id.length > LONGEST_NAME ? `${id.slice(0, LONGEST_NAME)}…` : id;
    return stations.outlier[index] ? `${name}: ${length(stations.length[index])}` : name;
}

/**
 * The four corners about a station, starting with the one away from its arrow.
 * @param {{x: number, y: number}} station
 * @param {number[]} arrow
 * @param {number} width
 * @returns {Box[]}
 */
function cornersOf({ x, y }, arrow, width) {
    const lefts = [x + GAP, x - GAP - width];
    const heights = [y - GAP, y + GAP];
    return (arrow[0] > 0 ? lefts.reverse() : lefts).flatMap((left) =>
        (arrow[1] > 0 ? [...heights].reverse() : heights)
            .map((height) => ({ left, right: left + width, y: height })));
}

/** @param {Box} a @param {Box} b */
function overlap(a, b) {
    return a.left < b.right && b.left < a.right && Math.abs(a.y - b.y) < LINE_HEIGHT;
}

/**
 * The worst stations choose first. One that finds no room still has its tooltip.
 * @param {import("./paint.js").Painter} painter
 */
export function paintNames(painter) {
    const { pen, inks, stations, plan: { marks }, chart: { chartArea } } = painter;
    const named = marks.filter(({ index }, rank) => marks.length <= MOST_NAMES ||
        (rank < MOST_OUTLIERS_NAMED && stations.outlier[index]));
    /** @type {Box[]} */
    const taken = [];
    /** @param {Box} box */
    const isFree = (box) => box.left > chartArea.left && box.right < chartArea.right &&
        box.y > LINE_HEIGHT / 2 && !taken.some((other) => overlap(box, other));
    for (const mark of named) {
        const label = labelOf(stations, mark.index);
        const box = cornersOf(painter.pixelOf(mark), mark.arrow, widthOf(pen, label)).find(isFree);
        const ink = stations.outlier[mark.index] ? inks.bad : inks.text;
        if (box) {
            taken.push(box);
            drawText(pen, { x: box.left, y: box.y }, label,
                { ink, halo: inks.card, align: "left" });
        }
    }
}
