// The seven parameters, each group in the unit that suits its size.
import { card, el, note, row, table } from "../core/dom.js";
import { decimalsFor, fixed } from "../core/numbers.js";
import { plainName } from "../core/words.js";
import { copyable } from "../result/copy.js";

/**
 * A unit serves values `below` a size. Its `decimals` resolve 0.1 mm at the Earth's surface.
 * @typedef {Unit & {below: number, decimals: number, offset?: number}} Range
 * @type {{label: string, members: string[], fixedIn: string[], units: Range[]}[]}
 */
const GROUPS = [{
    label: "Shift",
    members: ["tx_m", "ty_m", "tz_m"],
    fixedIn: ["rotation"],
    units: [
        { below: 1, name: "mm", factor: 1e3, decimals: 1 },
        { below: Infinity, name: "m", factor: 1, decimals: 4 },
    ],
}, {
    label: "Rotation",
    members: ["rx_arcsec", "ry_arcsec", "rz_arcsec"],
    fixedIn: ["translation", "translation_scale"],
    units: [
        { below: 0.1, name: "mas", factor: 1e3, decimals: 3 },
        { below: 3600, name: "arcsec", factor: 1, decimals: 6 },
        { below: Infinity, name: "degrees", factor: 1 / 3600, decimals: 9 },
    ],
}, {
    label: "Scale",
    members: ["scale_ppm"],
    fixedIn: ["rigid", "rotation", "translation"],
    units: [
        { below: 0.1, name: "ppb", factor: 1e3, decimals: 2 },
        { below: 1e4, name: "ppm", factor: 1, decimals: 5 },
        { below: Infinity, name: "times", factor: 1e-6, decimals: 9, offset: 1 },
    ],
}];

const NOT_IN_A_PLANE = ["tz_m", "rx_arcsec", "ry_arcsec"];

/** @param {Fit} fit @param {GROUPS[0]} group */
function rowsOf({ helmert, transform }, { label, members, units }) {
    const shown = members.filter((name) =>
        transform.translation.length === 3 || !NOT_IN_A_PLANE.includes(name));
    const size = Math.max(...shown.flatMap((name) =>
        [Math.abs(helmert[name]), helmert.sigma[name] ?? 0]));
    const [unit] = units.filter(({ below }) => size < below);
    return shown.map((name) => {
        const sigma = (helmert.sigma[name] ?? NaN) * unit.factor;
        const decimals = decimalsFor(sigma, unit.decimals);
        return row(members.length > 1 ? `${label} ${name[1].toUpperCase()}` : label,
            fixed(helmert[name] * unit.factor + (unit.offset ?? 0), decimals),
            `± ${fixed(sigma, decimals)}`, unit.name);
    });
}

/** @param {Fit} fit */
export function parametersCard(fit) {
    const rows = GROUPS.flatMap((group) => (group.fixedIn.includes(fit.model)
        ? [row(group.label, "held fixed", "", "")] : rowsOf(fit, group)));
    const convention = plainName(fit.helmert.convention).toLowerCase();
    return card("parameters", "Parameters",
        table(["Parameter", "Value", "Sigma", "Unit"], el("tbody", {}, ...rows)),
        note(`From source to target, in the ${convention} convention. `,
            fit.epoch && `Positions are those at ${fit.epoch}. `,
            !fit.stations?.geocentric && "Coordinates are taken to be in metres. ",
            fit.plan?.frame === "local" && "The shifts are at the Earth's centre, so their " +
                "sigmas can be far larger than the errors at the stations."),
        copyable("proj", "PROJ string", fit.helmert.proj));
}
