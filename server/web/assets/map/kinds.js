// The signs of the stations on a map of residuals. Each has a shape as well as a colour.
import { blockKind } from "../fit/blocks.js";

/** @typedef {Record<"label" | "sign" | "shape" | "ink" | "fill", string>} Kind */

const USED = { label: "used", sign: "●", shape: "circle", ink: "text", fill: "text" };
const LEFT_OUT = { label: "left out", sign: "○", shape: "circle", ink: "text", fill: "card" };
export const OUTLIER = { label: "outlier", sign: "◆", shape: "rectRot", ink: "bad", fill: "bad" };
export const NEW_POINT =
    { label: "new point", sign: "+", shape: "cross", ink: "good", fill: "good" };

/** @param {Stations} stations @param {number} index @returns {Kind} */
export function kindOf({ outlier, weight, block }, index) {
    if (block[index] >= 0) {
        return blockKind(block[index]);
    }
    return outlier[index] ? OUTLIER : weight[index] === 0 ? LEFT_OUT : USED;
}

/** @param {Plan} plan @param {Stations} stations @returns {Kind[]} those for the legend */
export function kindsOf({ fresh }, { block }) {
    const blocks = block.reduce((count, k) => (k >= count ? k + 1 : count), 0);
    return [
        ...Array.from({ length: blocks }, (_, k) => blockKind(k)),
        USED, LEFT_OUT, OUTLIER,
        ...fresh.length > 0 ? [NEW_POINT] : [],
    ];
}
