// A fit's parameters, each group in the unit that suits its size.
import { card, el, note, row, table } from "../core/dom.js";
import { decimalsFor, fixed, rounded } from "../core/numbers.js";
import { plainName } from "../core/words.js";
import { copyable } from "../result/copy.js";

/**
 * A unit serves values `below` a size. It has at least its `decimals`, and more for a small sigma.
 * @typedef {Unit & {below: number, decimals: number, offset?: number}} Range
 */

/**
 * A parameter is `idle` if it is within its noise.
 * @typedef {{name: string, value: number, sigma: number | null, held?: boolean,
 *            idle?: boolean}} Parameter
 * @typedef {{label: string, units: Range[], members: Parameter[]}} Group
 */

const METRES = [
    { below: 1, name: "mm", factor: 1e3, decimals: 1 },
    { below: Infinity, name: "m", factor: 1, decimals: 4 },
];
const ARCSECONDS = [
    { below: 0.1, name: "mas", factor: 1e3, decimals: 3 },
    { below: 3600, name: "arcsec", factor: 1, decimals: 6 },
    { below: Infinity, name: "degrees", factor: 1 / 3600, decimals: 6 },
];
const PPM = [
    { below: 0.1, name: "ppb", factor: 1e3, decimals: 2 },
    { below: 1e4, name: "ppm", factor: 1, decimals: 5 },
    { below: Infinity, name: "times", factor: 1e-6, decimals: 9, offset: 1 },
];
const SLOPES = [{ below: Infinity, name: "ppm", factor: 1, decimals: 1 }];

const NOT_IN_A_PLANE = ["tz_m", "rx_arcsec", "ry_arcsec"];
/** As in the daemon's own report. */
const SIGNIFICANT = 0.05;

/** @param {Fit} fit @returns {Range[]} */
function lengthsOf({ units }) {
    const length = units?.length ?? "m";
    return length === "m" ? METRES
        : [{ below: Infinity, name: length, factor: 1, decimals: length === "km" ? 7 : 4 }];
}

/** @param {Range[]} units @returns {Range[]} */
function yearly(units) {
    return units.map((unit) => ({ ...unit, name: `${unit.name}/yr`, offset: 0 }));
}

/** @param {Fit} fit @param {NonNullable<Fit["helmert"]>} helmert @returns {Group[]} */
function helmertGroups(fit, helmert) {
    /** @type {[string, Range[], string[]][]} */
    const kinds = [
        ["Shift", lengthsOf(fit), ["tx_m", "ty_m", "tz_m"]],
        ["Rotation", ARCSECONDS, ["rx_arcsec", "ry_arcsec", "rz_arcsec"]],
        ["Scale", PPM, ["scale_ppm"]],
    ];
    const flat = fit.transform.translation?.length === 2;
    /** @param {string} name @param {string} member */
    const parameter = (name, member) => ({
        name,
        value: helmert[member],
        sigma: helmert.sigma[member],
        held: helmert.sigma[member] === 0 && fit.significance?.[member] === null,
        // A shift at the origin is all but a function of the turns, so its own test says little.
        idle: !member.startsWith("t") && Number(fit.significance?.[member]) > SIGNIFICANT,
    });
    return ("dtx_m" in helmert ? ["", "d"] : [""]).flatMap((prefix) =>
        kinds.map(([kind, units, members]) => {
            const label = prefix ? `${kind} rate` : kind;
            return {
                label,
                units: prefix ? yearly(units) : units,
                members: members.filter((member) => !(flat && NOT_IN_A_PLANE.includes(member)))
                    .map((member) => parameter(
                        members.length > 1 ? `${label} ${member[1].toUpperCase()}` : label,
                        prefix + member)),
            };
        }));
}

/** @param {Fit} fit @param {Site} site @returns {Group[]} */
function siteGroups(fit, { image, sigma, ...site }) {
    /** @param {string} name @param {keyof site} member */
    const parameter = (name, member, factor = 1, offset = 0) => ({
        name,
        value: (Number(site[member]) - offset) * factor,
        sigma: sigma[member] * factor,
        held: sigma[member] === 0 && fit.significance?.[member] === null,
        idle: Number(fit.significance?.[member]) > SIGNIFICANT,
    });
    const centre = ["east", "north", "height"].slice(0, image.length).map((name, axis) =>
        ({ name: `Centre, ${name}`, value: image[axis], sigma: sigma.image[axis] }));
    const turn = parameter("Rotation", "angle_deg", 3600);
    const slopes =
        [parameter("Slope, east", "slope_x_ppm"), parameter("Slope, north", "slope_y_ppm")];
    return [
        { label: "Centre", units: lengthsOf(fit), members: centre },
        { label: "Rotation", units: ARCSECONDS, members: [turn] },
        { label: "Scale", units: PPM, members: [parameter("Scale in plan", "scale", 1e6, 1)] },
        { label: "Slope", units: SLOPES, members: image.length === 3 ? slopes : [] },
    ];
}

/** @param {Group} group */
function rowsOf({ label, members, units }) {
    if (members.every(({ held, value }) => held && value === 0)) {
        return members.length > 0 ? [row(label, "held fixed", "", "")] : [];
    }
    const size = Math.max(...members.flatMap(({ value, sigma }) => [Math.abs(value), sigma ?? 0]));
    const [unit] = units.filter(({ below }) => size < below);
    return members.map(({ name, value, sigma, held, idle }) => {
        if (held && value === 0) {
            return row(name, "held fixed", "", "");
        }
        const spread = (sigma ?? NaN) * unit.factor;
        const decimals = decimalsFor(spread, unit.decimals);
        return row(el("span", { className: idle ? "idle" : "" }, name),
            fixed(value * unit.factor + (unit.offset ?? 0), decimals),
            held ? "held" : `± ${fixed(spread, decimals)}`, unit.name);
    });
}

/** @param {Fit} fit */
export function parametersCard(fit) {
    const { helmert, transform: { site }, units } = fit;
    const groups = site ? siteGroups(fit, site) : helmert ? helmertGroups(fit, helmert) : [];
    const idle = groups.some(({ members }) => members.some((member) => member.idle));
    const convention = helmert && plainName(helmert.convention).toLowerCase();
    const proj = (site ?? helmert)?.proj;
    return card("parameters", "Parameters",
        table(["Parameter", "Value", "Sigma", "Unit"], el("tbody", {}, ...groups.flatMap(rowsOf))),
        note(idle && "† Within its noise, so it could be held. ",
            convention ? `From source to target, in the ${convention} convention. `
                : "The centre is where the middle of the control lands. ",
            fit.epoch && `Positions are those at ${fit.epoch}. `,
            helmert && "dtx_m" in helmert &&
                `The reference epoch is ${rounded(helmert.reference_epoch, 8)}. `,
            units && units.ratio !== 1 &&
                `The two units alone give a scale of ${rounded(units.ratio, 9)}, and the fit ` +
                `departs from that by ${fixed(units.scale_departure_ppm, 1)} ppm. `,
            helmert && fit.stations?.geocentric && fit.plan?.frame !== "global" &&
                "The shifts are at the Earth's centre, so their sigmas can be far larger than " +
                "the errors at the stations."),
        proj && copyable("proj", "PROJ string", proj));
}
