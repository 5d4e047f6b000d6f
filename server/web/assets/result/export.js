// Taking a result away: as files, and as a command that gets it again.
import { button, card, el, fill, note } from "../core/dom.js";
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
 * The daemon writes the file, so that it is just what curl would get.
 * @param {Job} job
 * @param {Download} download
 * @param {HTMLElement} problem
 */
function downloadButton(job, { label, filename, options }, problem) {
    const control = button(label, async () => {
        fill(problem);
        fill(control, "Preparing…");
        await call(withOptions(job, options), "file").then(
            (content) => save(content, filename),
            (error) => fill(problem, problemOf(error).detail));
        fill(control, label);
    });
    return control;
}

/** @param {Job} job @param {Download[]} tables */
export function exportCard(job, tables) {
    const problem = el("div", { className: "problem", role: "alert" });
    const downloads = [...tables, {
        label: "Whole result as JSON",
        filename: `${job.route}.json`,
        options: { format: "json" },
    }];
    const inputs = job.parts.length > MOST_INPUTS_OFFERED ? [] : job.parts;
    return card("export", "Download or repeat",
        el("div", { className: "actions" },
            ...downloads.map((download) => downloadButton(job, download, problem))),
        problem,
        copyable("curl", "curl command", curlOf(job, hasToken())),
        note("Run the command in the folder that holds your files. ", ...inputs.map(({ file }) =>
            button(`Save ${file.name}`, () => save(file, file.name), "quiet"))));
}
