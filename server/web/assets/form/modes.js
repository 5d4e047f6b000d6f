// The kinds of input that the form takes.

/** @typedef {{name: string, label: string, hint: string, sample: string, many?: boolean}} Input */

const LIST = "id, x, y, z, sigma";

/** @type {Record<string, {label: string, route: string, inputs: Input[]}>} */
export const MODES = {
    lists: {
        label: "Two lists",
        route: "estimate",
        inputs: [
            { name: "source", label: "Source", hint: "transform from", sample: LIST },
            { name: "target", label: "Target", hint: "transform to", sample: LIST },
        ],
    },
    pairs: {
        label: "One table",
        route: "estimate",
        inputs: [{
            name: "pairs",
            label: "Pairs",
            hint: "source, then target",
            sample: "id, x1, y1, z1, x2, y2, z2",
        }],
    },
    series: {
        label: "Many epochs",
        route: "monitor",
        inputs: [
            { name: "reference", label: "Reference", hint: "compare with", sample: LIST },
            {
                name: "epochs",
                label: "Epochs",
                hint: "a file for each",
                sample: `${LIST}, date`,
                many: true,
            },
        ],
    },
};
