// The columns of the table of residuals.
import { decimalsFor, fixed, lengthUnit, probability } from "../core/numbers.js";
import { axisNames } from "./stations.js";

/**
 * `key` orders the rows. `first` is the direction of the first click: the notable rows on top.
 * @typedef {{title: string, text: (index: number) => string, key: (index: number) => number,
 *            first: number}} Column
 */

const STATUSES = ["Used", "Left out", "◆ Outlier, left out", "◆ Outlier, used"];

/** @param {Stations} stations @param {number} rms in metres @returns {Column[]} */
export function columnsOf(stations, rms) {
    const { ids, idRank, components, length, p, weight, outlier } = stations;
    const unit = lengthUnit(rms);
    const decimals = Math.min(decimalsFor(rms * unit.factor, unit.factor > 1 ? 1 : 3), 4);
    /** @param {string} name @param {Float64Array} metres @returns {Column} */
    const lengths = (name, metres) => ({
        title: `${name} (${unit.name})`,
        text: (i) => fixed(metres[i] * unit.factor, decimals),
        key: (i) => metres[i],
        first: -1,
    });
    /** @param {number} i */
    const status = (i) => (outlier[i] ? 2 + Number(weight[i] > 0) : Number(weight[i] === 0));
    return [
        { title: "Station", text: (i) => ids[i], key: (i) => idRank[i], first: 1 },
        ...axisNames(stations).map((name, axis) => lengths(name, components[axis])),
        lengths("Length", length),
        { title: "Test, p", text: (i) => probability(p[i]), key: (i) => p[i], first: 1 },
        { title: "Status", text: (i) => STATUSES[status(i)], key: status, first: -1 },
    ];
}
