import { generateLandslide } from "./landslide.js";
import { generateVolcano } from "./volcano.js";

/** @param {string[]} names of files that the daemon ships */
function shipped(...names) {
    return Promise.all(names.map(async (name) =>
        new File([await (await fetch(`assets/examples/${name}`)).blob()], name)));
}

/**
 * Each has a file for every input of its mode.
 * @type {Map<string, {mode: string, caption: string, options?: Record<string, string>,
 *                     files: () => Promise<File[]>}>}
 */
export const EXAMPLES = new Map([
    ["istanbul", {
        mode: "pairs",
        caption: "Example: five GPS stations near Istanbul, surveyed twice (Acar et al. 2006).",
        files: () => shipped("istanbul.json"),
    }],
    ["landslide", {
        mode: "epochs",
        caption: "Example with generated data: this landslide and its stations are made up.",
        files: async () => generateLandslide(),
    }],
    ["volcano", {
        mode: "network",
        caption: "Example with generated data: this volcano and its stations are made up.",
        files: async () => generateVolcano(),
    }],
    ["survey", {
        mode: "align",
        caption: "Example with made-up data: a total station's survey, and control on a grid.",
        options: { model: "levelled_scale" },
        files: () => shipped("site.csv", "control.csv"),
    }],
]);
