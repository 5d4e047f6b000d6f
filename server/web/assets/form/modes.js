// The kinds of input that the form takes.

/**
 * Files that are dropped together go to an optional input only if their names match its `named`.
 * @typedef {{name: string, label: string, hint: string, sample: string, many?: boolean,
 *            named?: RegExp}} Input
 * @typedef {{label: string, about: string, action: string, route: string, main: string[],
 *            inputs: Input[]}} Mode
 */

const LIST = "id, x, y, z, sigma";
const SURVEY = "point, north, east, height";
const FIT = { action: "Fit", main: ["model", "method", "robust"] };

/**
 * `main` names the options that are not folded away.
 * @type {Record<string, Mode>}
 */
export const MODES = {
    lists: {
        ...FIT,
        label: "Two lists",
        about: "Find the transform between two lists of the same stations.",
        route: "estimate",
        inputs: [
            { name: "source", label: "Source", hint: "transform from", sample: LIST },
            { name: "target", label: "Target", hint: "transform to", sample: LIST },
        ],
    },
    pairs: {
        ...FIT,
        label: "One table",
        about: "Find the transform from a table with both positions in each row.",
        route: "estimate",
        inputs: [{
            name: "pairs",
            label: "Pairs",
            hint: "source, then target",
            sample: "id, x1, y1, z1, x2, y2, z2",
        }],
    },
    epochs: {
        ...FIT,
        label: "Many epochs",
        about: "Compare repeated surveys with a reference.",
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
    align: {
        label: "Align a file",
        about: "Put all of a file's points into the system of a few known ones.",
        action: "Align",
        route: "align",
        main: ["model", "robust"],
        inputs: [
            { name: "source", label: "Source", hint: "all your points", sample: SURVEY },
            { name: "target", label: "Target", hint: "the control", sample: SURVEY },
        ],
    },
    network: {
        label: "Station series",
        about: "Judge each station against its own past: alarms, steps and velocities.",
        action: "Analyse",
        route: "series",
        main: ["sensitivity", "limit"],
        inputs: [{
            name: "series",
            label: "Series",
            hint: "one file or many",
            sample: "id, date, east, north, up",
            many: true,
        }, {
            name: "known_steps",
            label: "Known steps",
            hint: "optional",
            sample: "id, date",
            many: true,
            named: /^(known_steps|steps\.txt$)/,
        }],
    },
};
