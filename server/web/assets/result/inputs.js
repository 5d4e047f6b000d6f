// How each input was read, and the means to correct that.
import { card, el, fill, note } from "../core/dom.js";
import { counted } from "../core/numbers.js";
import { listed, plainName, withoutPlace } from "../core/words.js";
import { problemOf } from "../service/client.js";

/**
 * `correct` runs the job again with an option changed, and throws if that fails.
 * @typedef {{options: Record<string, string>, choices: (option: string) => string[] | undefined,
 *            correct: (option: string, value: string) => Promise<void>}} Corrector
 */

/** @type {Record<string, string>} */
const WORDS = {
    cartesian: "x, y, z",
    geocentric: "Earth-centred",
    geographic: "Latitude and longitude",
    grid: "Grid",
    displacements: "Displacements",
    east_north: "east, north",
    north_east: "north, east",
    utc: "UTC",
    gps: "GPS time",
    own_clock: "Its own clock",
};

/**
 * Members of `inputs`, and the endings of the options that state them.
 * @type {{member: keyof ReadInput, label: string, option?: string}[]}
 */
const FACTS = [
    { member: "system", label: "System" },
    { member: "axis_order", label: "Axis order", option: "axes" },
    { member: "unit", label: "Unit", option: "unit" },
    { member: "crs", label: "CRS", option: "crs" },
    { member: "ellipsoid", label: "Ellipsoid", option: "ellipsoid" },
    { member: "height", label: "Heights", option: "heights" },
    { member: "frame", label: "Frame" },
    { member: "time_scale", label: "Time" },
];

const MOST_GROUPS = 12;

/** @param {unknown} value */
function inWords(value) {
    return typeof value === "object" ? JSON.stringify(value)
        : WORDS[String(value)] ?? String(value).replace(/^(\w+),(\w+)$/, "$1, $2");
}

/**
 * Files that were read alike are shown as one.
 * @param {ReadInput[]} inputs
 */
function groupsOf(inputs) {
    /** @type {Map<string, ReadInput[]>} */
    const groups = new Map();
    for (const input of inputs) {
        const key = JSON.stringify({ ...input, file: 0, rows: 0, dates: 0 });
        groups.set(key, groups.get(key) ?? []).get(key)?.push(input);
    }
    return [...groups.values()];
}

/**
 * An option cannot contradict a file, so there is no control for what the file itself states.
 * @param {ReadInput} input
 * @param {keyof ReadInput} member
 */
function isOpen({ assumed = [], system, crs }, member) {
    return assumed.includes(member) || (member === "axis_order" && system === "cartesian") ||
        (member === "crs" && !crs && system !== "displacements");
}

/**
 * @param {string} option
 * @param {string} read what was read, for as long as the option is not set
 * @param {Corrector} corrector
 * @param {HTMLElement} problem
 */
function controlFor(option, read, { options, choices, correct }, problem) {
    const set = options[option] ?? "";
    const unset = read && !set ? read : "not stated";
    const values = choices(option);
    const control = values
        ? el("select", {}, el("option", { value: "" }, unset),
            ...values.map((value) => el("option", { value }, inWords(value))))
        : el("input", { placeholder: read ? unset : "EPSG code", spellcheck: false });
    control.value = set;
    control.onchange = () => correct(option, control.value.trim()).catch((error) => {
        control.value = set;
        fill(problem, `The last result stands. ${withoutPlace(problemOf(error).detail)}`);
    });
    return control;
}

/** @param {ReadInput[]} group */
function filesOf(group) {
    const [{ format, columns = {}, applied = {} }] = group;
    const files = group.flatMap(({ file }) => (file ? [file] : []));
    const rows = group.reduce((sum, input) => sum + input.rows, 0);
    const taken = Object.entries(columns).map(([value, column]) =>
        `${value} from ${/^\d+$/.test(column) ? `column ${column}` : `“${column}”`}`);
    return note(files.length > 0 && `${listed(files, 2)}: `, `${format}, ${counted(rows, "row")}. `,
        taken.length > 0 && `Read ${taken.join(", ")}. `,
        ...Object.entries(applied).map(([name, how]) => `${plainName(name)}: ${how}. `));
}

/** @param {ReadInput[]} group @param {number} index @param {Corrector} [corrector] */
function groupSection(group, index, corrector) {
    const [input] = group;
    const problem = el("div", { className: "problem", role: "alert" });
    const title = plainName(input.side ?? input.name);
    const facts = FACTS.map(({ member, label, option: ending }) => {
        const option = `${input.side ?? input.name}_${ending}`;
        const read = input[member] === undefined ? "" : inWords(input[member]);
        const assumed = input.assumed?.includes(member);
        const control = ending && corrector &&
            (option in corrector.options || isOpen(input, member)) &&
            Object.assign(controlFor(option, assumed ? `${read}?` : read, corrector, problem),
                { id: `${option}-${index}`, ariaLabel: `${title}: ${label}` });
        return (control || read) && el("div", { className: assumed ? "assumed" : "" },
            el("dt", {}, label, assumed && el("mark", {}, "assumed")),
            el("dd", {}, control || read));
    });
    return el("section", { className: "reading" },
        el("header", {}, el("h3", {}, title), filesOf(group)),
        el("dl", { className: "facts" }, ...facts), problem);
}

/**
 * @param {ReadInput[] | undefined} inputs
 * @param {Corrector} [corrector] none for a watched folder, whose options are in the folder
 */
export function inputsCard(inputs = [], corrector) {
    const groups = groupsOf(inputs);
    const more = groups.slice(MOST_GROUPS).flat().length;
    return groups.length > 0 && card("inputs", "How the input was read",
        el("div", { className: "readings" },
            ...groups.slice(0, MOST_GROUPS).map((group, k) => groupSection(group, k, corrector))),
        more > 0 && note(`The whole result as JSON describes ${counted(more, "more file")}.`),
        !corrector && note("To correct this, set series_unit, series_axes or series_crs in the " +
            "folder's options.json."));
}
