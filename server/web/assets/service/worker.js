// Makes one request, and reduces its reply to what the page draws.
import { packStations } from "../fit/stations.js";
import { planOf } from "../map/plan.js";
import { tracksOf } from "../monitor/tracks.js";
import { bodyOf } from "./job.js";

const UNREACHABLE = "The request could not be sent. If you have changed a file since you chose " +
    "it, choose it again. Otherwise, check that the daemon is running.";

export const READERS = {
    /** @param {Response} response */
    file: (response) => response.blob(),

    /** @param {Response} response @returns {Promise<Fit>} */
    async fit(response) {
        const { residuals, ...fit } = await response.json();
        const stations = residuals && packStations(residuals);
        return { ...fit, stations, plan: stations && planOf(residuals, stations) };
    },

    /** @param {Response} response @returns {Promise<Series>} */
    async series(response) {
        const { epochs, warnings, displacements, velocities } = await response.json();
        return { epochs, warnings, tracks: tracksOf(displacements, velocities) };
    },
};

/** @param {Response} response @returns {Promise<Problem>} */
async function problemIn(response) {
    const { status, headers } = response;
    const ours = headers.get("Content-Type")?.includes("problem+json");
    return ours ? response.json() : { status, detail: `The request got HTTP status ${status}.` };
}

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
