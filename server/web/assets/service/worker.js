// Makes one request, and reduces its reply to what the page draws.
import { packFit } from "../fit/pack.js";
import { tracksOf } from "../monitor/tracks.js";
import { networkOf, readingsOf, rowsById } from "../network/network.js";
import { bodyOf } from "./job.js";
import { problemIn } from "./problem.js";

const UNREACHABLE = "The request could not be sent. If you have changed a file since you chose " +
    "it, choose it again. Otherwise, check that the daemon is running.";

export const READERS = {
    /** @param {Response} response */
    file: (response) => response.blob(),

    /** @param {Response} response */
    fit: async (response) => packFit(await response.json()),

    /** @param {Response} response @returns {Promise<Series>} */
    async series(response) {
        const { displacements, velocities, unit = "m", ...series } = await response.json();
        return { ...series, tracks: tracksOf(displacements, velocities, unit) };
    },

    /** @param {Response} response */
    network: async (response) => networkOf(await response.json()),

    /** @param {Response} response */
    async readings(response) {
        const { positions } = await response.json();
        return new Map([...rowsById(positions)].map(([id, rows]) => [id, readingsOf(rows)]));
    },
};

/** @param {{url: string, parts: Job["parts"], headers: {}, kind: keyof READERS}} request */
async function answer({ url, parts, headers, kind }) {
    const body = bodyOf(parts);
    const response = await fetch(url, { method: "POST", headers, body }).catch(() => null);
    if (!response?.ok) {
        return { problem: response ? await problemIn(response) : { detail: UNREACHABLE } };
    }
    return { value: await READERS[kind](response) };
}

onmessage = async ({ data }) => postMessage(await answer(data).catch(
    (error) => ({ problem: { detail: `The reply could not be read: ${error.message}` } })));
