// Where a station's readings come from.
import { call, get } from "../service/client.js";
import { listOf, withOptions } from "../service/job.js";
import { readingsOf } from "./network.js";

/** @typedef {(id: string) => Promise<Readings>} Feed */

/** A reading is about 170 bytes of JSON. */
const MOST_READINGS_KEPT = 400e3;

/**
 * The daemon keeps nothing of an upload, and analyses it again for each request. So all the
 * readings of a small network are fetched once, and those of a large one a station at a time.
 * @param {Job} job
 * @param {Network} network
 * @returns {Feed}
 */
export function uploadFeed(job, { stations }) {
    const small = stations.reduce((sum, { readings }) => sum + readings, 0) <= MOST_READINGS_KEPT;
    const positions = withOptions(job, { table: "positions" });
    /** @type {Promise<Map<string, Readings>> | undefined} */
    let kept;
    return async (id) => {
        const asked = kept ??
            call(small ? positions : withOptions(positions, { id: listOf([id]) }), "readings");
        kept = small ? asked : undefined;
        asked.catch(() => {
            kept = undefined;
        });
        return (await asked).get(id) ?? readingsOf([]);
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
