// Taking a result away: as files, and as a command that gets it again.
import { button, card, el, fill, note } from "../core/dom.js";
import { plainName } from "../core/words.js";
import { call, problemOf } from "../service/client.js";
import { curlOf, withOptions } from "../service/job.js";
import { hasToken } from "../service/token.js";
import { copyable } from "./copy.js";

/** @typedef {{label: string, filename: string, options: Record<string, string>}} Download */

const MOST_INPUTS_OFFERED = 2;
const SAVING_MS = 60e3;

/** @param {Blob} content @param {string} filename */
function save(content, filename) {
    const href = URL.createObjectURL(content);
    el("a", { href, download: filename }).click();
    setTimeout(() => URL.revokeObjectURL(href), SAVING_MS);
}

/**
 * A button for each file, and a place for what goes wrong.
 * @param {{label: string, filename: string, content: () => Promise<Blob>}[]} files
 */
export function downloadButtons(files) {
    const problem = el("div", { className: "problem", role: "alert" });
    const buttons = files.map(({ label, filename, content }) => {
        const control = button(label, async () => {
            fill(problem);
            fill(control, "Preparing…");
            await content().then(
                (blob) => save(blob, filename),
                (error) => fill(problem, problemOf(error).detail));
            fill(control, label);
        });
        return control;
    });
    return [el("div", { className: "actions" }, ...buttons), problem];
}

/**
 * The daemon writes each file, so that it is just what curl would get.
 * @param {Job} job
 * @param {Download[]} downloads
 */
export function jobButtons(job, downloads) {
    return downloadButtons(downloads.map((download) =>
        ({ ...download, content: () => call(withOptions(job, download.options), "file") })));
}

/** @param {string[]} tables @returns {Download[]} */
export function tableDownloads(tables) {
    return tables.map((table) => ({
        label: `${plainName(table)} as CSV`,
        filename: `${table}.csv`,
        options: { format: "csv", table },
    }));
}

/** @param {Job} job @param {Download[]} tables */
export function exportCard(job, tables) {
    const inputs = job.parts.length > MOST_INPUTS_OFFERED ? [] : job.parts;
    return card("export", "Download or repeat",
        ...jobButtons(job, [...tables, {
            label: "Whole result as JSON",
            filename: `${job.route}.json`,
            options: { format: "json" },
        }]),
        copyable("curl", "curl command", curlOf(job, hasToken())),
        note("Run the command in the folder that holds your files. ", ...inputs.map(({ file }) =>
            button(`Save ${file.name}`, () => save(file, file.name), "quiet"))));
}
