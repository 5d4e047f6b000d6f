// Where a station's readings come from.
import { call, get } from "../service/client.js";
import { listOf, withOptions } from "../service/job.js";
import { readingsOf } from "./network.js";

/** @typedef {(id: string) => Promise<Readings>} Feed */

/** A reading is about 170 bytes of JSON. */
const MOST_READINGS_KEPT = 400e3;

/**
 * The daemon keeps nothing of an upload, and analyses it again for each request. So the first
 * station is fetched alone, which is quick, and then all the readings of a network that is small.
 * @param {Job} job
 * @param {Network} network
 * @returns {Feed}
 */
export function uploadFeed(job, { stations }) {
    const small = stations.reduce((sum, { readings }) => sum + readings, 0) <= MOST_READINGS_KEPT;
    const positions = withOptions(job, { table: "positions" });
    /** @type {Promise<Map<string, Readings>> | undefined} */
    let kept;
    function keepAll() {
        // If this fails, each station is fetched alone, and any problem is shown then.
        kept = kept ?? call(positions, "readings").catch(() => new Map());
    }
    return async (id) => {
        const readings = (await kept)?.get(id) ??
            (await call(withOptions(positions, { id: listOf([id]) }), "readings")).get(id);
        if (small && stations.length > 1) {
            keepAll();
        }
        return readings ?? readingsOf([]);
    };
}

/** @param {string} name */
export function networkPath(name) {
    return `v1/networks/${encodeURIComponent(name)}`;
}

/** @param {string} name of a watched network @returns {Feed} */
export function watchedFeed(name) {
    return async (id) => {
        const query = `table=positions&id=${encodeURIComponent(listOf([id]))}`;
        const response = await get(`${networkPath(name)}?${query}`);
        return readingsOf((await response.json()).positions);
    };
}
