import { generateLandslide } from "./landslide.js";

/**
 * Each has a file for every input of its mode.
 * @type {Map<string, {mode: string, caption: string, files: () => Promise<File[]>}>}
 */
export const EXAMPLES = new Map([
    ["istanbul", {
        mode: "pairs",
        caption: "Example: five GPS stations near Istanbul, surveyed twice (Acar et al. 2006).",
        async files() {
            const response = await fetch("assets/examples/istanbul.json");
            return [new File([await response.blob()], "istanbul.json")];
        },
    }],
    ["landslide", {
        mode: "series",
        caption: "Example with generated data: this landslide and its stations are made up.",
        files: async () => generateLandslide(),
    }],
]);
