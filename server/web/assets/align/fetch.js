import { fetchFit } from "../fit/view.js";
import { call } from "../service/client.js";
import { withOptions } from "../service/job.js";

/** A point's reply is up to twenty times its row, and a browser's longest string is 500 MB. */
const MOST_BYTES = 16e6;
/** Gzip and workbooks hold about this many bytes in one. */
const PACKING = 4;

/**
 * For a very large file, this is the fit alone. Its points are then only in the download.
 * @param {Job} job
 * @param {AbortSignal} signal
 */
export async function fetchAlignment(job, signal) {
    const bytes = job.parts.reduce((sum, { file }) =>
        sum + file.size * (/\.(gz|xlsx)$/i.test(file.name) ? PACKING : 1), 0);
    if (bytes <= MOST_BYTES) {
        return call(withOptions(job, { residuals: "true", details: "true" }), "fit", signal);
    }
    const options = Object.fromEntries(Object.entries(job.options)
        .filter(([name]) => !["keep_control", "output_crs"].includes(name)));
    const fit = await fetchFit({ ...job, route: "estimate", options }, signal);
    // To an estimate, the new points are points with no partner.
    const expected = fit.unmatched?.target?.length ? "" : "unmatched_points";
    return { ...fit, warnings: fit.warnings.filter(({ code }) => code !== expected) };
}
