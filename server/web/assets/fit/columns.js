// The columns of the table of residuals.
import { decimalsFor, fixed, lengthUnit, probability } from "../core/numbers.js";
import { plainName } from "../core/words.js";
import { blockKind } from "./blocks.js";
import { axisNames } from "./stations.js";

/**
 * `key` orders the rows. `first` is the direction of the first click: the notable rows on top.
 * @typedef {{title: string, text: (index: number) => string, key: (index: number) => number,
 *            first: number}} Column
 */

const STATUSES = ["Used", "Left out", "◆ Outlier, left out", "◆ Outlier, used"];

/** @param {Stations} stations @param {number} rms @returns {Column[]} */
export function columnsOf(stations, rms) {
    const { ids, idRank, components, length, p, weight, outlier, block, noun } = stations;
    const unit = lengthUnit(rms, stations.unit);
    const decimals = Math.min(decimalsFor(rms * unit.factor, unit.factor > 1 ? 1 : 3),
        unit.name === "km" ? 7 : 4);
    /** @param {string} name @param {Float64Array} values @returns {Column} */
    const lengths = (name, values) => ({
        title: `${name} (${unit.name})`,
        text: (i) => fixed(values[i] * unit.factor, decimals),
        key: (i) => values[i],
        first: -1,
    });
    /** @param {number} i */
    const status = (i) => (outlier[i] ? 2 + Number(weight[i] > 0) : Number(weight[i] === 0));
    /** @param {number} i */
    const inWords = (i) => (block[i] >= 0
        ? `${blockKind(block[i]).sign} Block ${block[i] + 1}, ` +
            (weight[i] > 0 ? "used" : "left out")
        : STATUSES[status(i)]);
    return [
        { title: plainName(noun), text: (i) => ids[i], key: (i) => idRank[i], first: 1 },
        ...axisNames(stations).map((name, axis) => lengths(name, components[axis])),
        lengths("Length", length),
        ...noun === "point" ? [lengths("Detectable", stations.detectable)] : [],
        { title: "Test, p", text: (i) => probability(p[i]), key: (i) => p[i], first: 1 },
        { title: "Status", text: inWords, key: (i) => 10 * (block[i] || 0) + status(i), first: -1 },
    ];
}
