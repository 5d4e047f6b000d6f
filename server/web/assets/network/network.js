// The flat tables of /v1/series, gathered by station.
import { DAY, day, decimalsFor, fixed, length, moment } from "../core/numbers.js";

export const AXES = ["east", "north", "up"];

/**
 * In order of urgency. Each has a shape as well as a colour.
 * @type {Record<State, Record<"label" | "sign" | "shape" | "ink" | "fill", string>>}
 */
export const STATES = {
    alarm: { label: "In alarm", sign: "◆", shape: "rectRot", ink: "bad", fill: "bad" },
    stale: { label: "Stale", sign: "■", shape: "rect", ink: "doubt", fill: "doubt" },
    learning: { label: "Learning", sign: "○", shape: "circle", ink: "muted", fill: "card" },
    ok: { label: "OK", sign: "●", shape: "circle", ink: "good", fill: "good" },
};

/** @param {SeriesRow} row @param {string} [prefix] */
function vectorOf(row, prefix = "") {
    return AXES.map((axis) => Number(row[prefix + axis] ?? NaN));
}

/** @param {SeriesRow} row @param {string} name @returns {number} NaN if it is null */
function timeOf(row, name) {
    return Date.parse(String(row[name]));
}

/** @param {SeriesRow[]} rows */
export function rowsById(rows) {
    /** @type {Map<string, SeriesRow[]>} */
    const groups = new Map(rows.map(({ id }) => [id, []]));
    rows.forEach((row) => groups.get(row.id)?.push(row));
    return groups;
}

/** @param {SeriesRow} row @returns {Alarm} */
function alarmOf(row) {
    return {
        id: row.id,
        kind: String(row.kind),
        onset: timeOf(row, "onset"),
        raised: timeOf(row, "raised"),
        cleared: timeOf(row, "cleared"),
        active: row.cleared === null,
        size: vectorOf(row),
        networkWide: Boolean(row.network_wide),
    };
}

/** @param {SeriesRow} row @returns {Step} */
function stepOf(row) {
    return { time: timeOf(row, "date"), size: vectorOf(row), known: Boolean(row.known) };
}

/**
 * @param {SeriesRow} row
 * @param {SeriesRow[][]} own its rows of the alarms, the steps and the velocities
 * @returns {NetworkStation}
 */
function stationOf(row, [alarms, steps, [velocity = { id: row.id }]]) {
    /** @param {string[]} names */
    const place = (...names) => (names.every((name) => typeof row[name] === "number")
        ? names.map((name) => Number(row[name])) : null);
    return {
        id: row.id,
        state: /** @type {State} */ (row.state),
        first: timeOf(row, "first"),
        last: timeOf(row, "last"),
        readings: Number(row.readings),
        geographic: place("latitude", "longitude"),
        plane: place("x", "y"),
        departure: vectorOf(row, "departure_"),
        smallestStep: vectorOf(row, "smallest_step_"),
        velocity: vectorOf(velocity),
        velocitySigma: vectorOf(velocity, "sigma_"),
        noVelocity: String(velocity.reason ?? ""),
        alarms: alarms.map(alarmOf),
        steps: steps.map(stepOf),
    };
}

/** @param {NetworkStation} station @returns {number} 0 if it has no active alarm */
function latestActive({ alarms }) {
    return Math.max(0, ...alarms.filter(({ active }) => active).map(({ raised }) => raised));
}

/**
 * The stations that need attention come first, and the latest alarms.
 * @param {SeriesReply} reply
 * @returns {Network}
 */
export function networkOf(reply) {
    const tables = [reply.alarms, reply.steps, reply.velocities].map(rowsById);
    const urgency = Object.keys(STATES);
    const { compare } = new Intl.Collator("en", { numeric: true });
    const stations = reply.stations
        .map((row) => stationOf(row, tables.map((table) => table.get(row.id) ?? [])))
        .sort((a, b) => urgency.indexOf(a.state) - urgency.indexOf(b.state) ||
            latestActive(b) - latestActive(a) || compare(a.id, b.id));
    return {
        stations,
        alarms: stations.flatMap(({ alarms }) => alarms).sort((a, b) => b.raised - a.raised),
        newest: Date.parse(reply.summary.newest ?? ""),
        subDaily: stations.some(({ first, last, readings }) =>
            last - first < 0.9 * DAY * (readings - 1)),
        inputs: reply.inputs ?? [],
        warnings: reply.warnings,
    };
}

/** @param {SeriesRow[]} rows one station's positions, in order of time @returns {Readings} */
export function readingsOf(rows) {
    /** @param {string} name */
    const column = (name) => Float64Array.from(rows, (row) => Number(row[name] ?? NaN));
    return {
        times: Float64Array.from(rows, (row) => timeOf(row, "date")),
        positions: AXES.map((axis) => column(axis)),
        departures: AXES.map((axis) => column(`departure_${axis}`)),
    };
}

/**
 * A date, with its time of day if the network is read more often than daily.
 * @param {Network} network
 * @param {number} time
 */
export function when({ subDaily }, time) {
    return subDaily ? moment(time) : day(time);
}

/**
 * A movement in words, its largest part first: "15.1 mm east, 2 mm down". Parts under a fifth of
 * that are left to the station's own table.
 * @param {number[]} size
 */
export function movementOf(size) {
    const senses = [["east", "west"], ["north", "south"], ["up", "down"]];
    return size.map((value, axis) => ({ far: Math.abs(value), way: senses[axis][+(value < 0)] }))
        .filter(({ far }) => far > 0)
        .sort((a, b) => b.far - a.far)
        .filter(({ far }, _, [largest]) => far >= largest.far / 5)
        .map(({ far, way }) => `${length(Number(far.toFixed(4)), "m")} ${way}`).join(", ");
}

/** @param {number} metres @param {number} [sigma] */
export function millimetres(metres, sigma = NaN) {
    const decimals = Math.min(decimalsFor(1e3 * sigma, 1), 2);
    return [metres, ...sigma >= 0 ? [sigma] : []]
        .map((value) => fixed(1e3 * value, decimals)).join(" ± ");
}
