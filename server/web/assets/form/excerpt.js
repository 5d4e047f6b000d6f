import { el } from "../core/dom.js";

const MOST_BYTES = 32e6;
const MOST_CHARACTERS = 200;

/**
 * A line of a file with its number, or nothing if the file is not plain text.
 * @param {File} file
 * @param {number} line from 1
 */
export async function quoteLine(file, line) {
    const text = await file.slice(0, MOST_BYTES).text().catch(() => "");
    const quoted = text.includes("\0") ? "" : text.split(/\r\n|\r|\n/, line)[line - 1];
    return quoted ? el("pre", {}, el("b", {}, `${line} `), quoted.slice(0, MOST_CHARACTERS)) : "";
}
