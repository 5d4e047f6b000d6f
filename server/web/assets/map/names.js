// The stations' names on the map, none on top of another.
import { colour } from "../plot/chart.js";
import { drawText, pixelOf, widthOf } from "./shapes.js";

/**
 * `ink` names a colour, and `gap` is the pixels that the station's own sign needs.
 * @typedef {{x: number, y: number, id: string, suffix?: string, ink: string, arrow: number[],
 *            gap?: number}} Name
 * @typedef {{left: number, right: number, y: number}} Box
 */

const LONGEST_NAME = 16;
const GAP = 8;
const LINE_HEIGHT = 14;

/** @param {Name} name */
function labelOf({ id, suffix = "" }) {
    return (id.length > LONGEST_NAME ? `${id.slice(0, LONGEST_NAME)}…` : id) + suffix;
}

/**
 * The four corners about a station, starting with the one away from its arrow.
 * @param {{x: number, y: number}} station
 * @param {Name} name
 * @param {number} width
 * @returns {Box[]}
 */
function cornersOf({ x, y }, { arrow, gap = GAP }, width) {
    const lefts = [x + gap, x - gap - width];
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
 * The first names choose first. A station whose name finds no room still has its tooltip.
 * @param {import("../plot/chart.js").AnyChart} chart
 * @param {Name[]} names
 */
export function paintNames(chart, names) {
    const { ctx: pen, chartArea } = chart;
    const halo = colour("card");
    const pixels = names.map((name) => pixelOf(chart, name));
    /** @type {Box[]} */
    const taken = [];
    /** @param {Box} box */
    const isFree = (box) => box.left > chartArea.left && box.right < chartArea.right &&
        box.y > LINE_HEIGHT / 2 && !taken.some((other) => overlap(box, other));
    /** @param {Box} box */
    const coversNoStation = (box) => !pixels.some(({ x, y }) =>
        x > box.left - 4 && x < box.right + 4 && Math.abs(y - box.y) < LINE_HEIGHT / 2 + 3);
    names.forEach((name, k) => {
        const label = labelOf(name);
        const free = cornersOf(pixels[k], name, widthOf(pen, label)).filter(isFree);
        const box = free.find(coversNoStation) ?? (name.ink === "text" ? null : free[0]);
        if (box) {
            taken.push(box);
            drawText(pen, { x: box.left, y: box.y }, label,
                { ink: colour(name.ink), halo, align: "left" });
        }
    });
}
