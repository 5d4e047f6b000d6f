// The flat rows of /v1/monitor, gathered by station.

/**
 * The order in which stations are shown.
 * @type {Track["state"][]}
 */
const STATES = ["moved", "flagged", "untested", "stable"];
const AXES = ["east", "north", "up", "dx", "dy", "dz"];

/** @param {Displacement[]} rows in order of time @returns {Track["state"]} */
function stateOf(rows) {
    if (rows.some((row) => row.moved)) {
        return rows[rows.length - 1].moved ? "moved" : "flagged";
    }
    return rows.every((row) => row.p_value === null) ? "untested" : "stable";
}

/** @param {AxisRow} velocity @param {Displacement[]} rows @param {string} unit @returns {Track} */
function trackOf(velocity, rows, unit) {
    rows.sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
    /** @param {string} name */
    const column = (name) => Float64Array.from(rows, (row) => row[name] ?? NaN);
    const axes = AXES.filter((name) => name in velocity).map((name) => ({
        name,
        values: column(name),
        sigmas: column(`sigma_${name}`),
        rate: velocity[name] ?? NaN,
        rateSigma: velocity[`sigma_${name}`] ?? NaN,
    }));
    return {
        id: velocity.id,
        state: stateOf(rows),
        times: Float64Array.from(rows, (row) => Date.parse(row.time)),
        moved: Uint8Array.from(rows, (row) => Number(row.moved)),
        axes,
        unit,
        latest: Math.hypot(...axes.map(({ values }) => values[rows.length - 1])),
    };
}

/**
 * The stations that moved come first, the farthest at the top.
 * @param {Displacement[]} displacements
 * @param {AxisRow[]} velocities
 * @param {string} unit
 */
export function tracksOf(displacements, velocities, unit) {
    /** @type {Map<string, Displacement[]>} */
    const rows = new Map(velocities.map(({ id }) => [id, []]));
    displacements.forEach((row) => rows.get(row.id)?.push(row));
    return velocities.map((velocity) => trackOf(velocity, rows.get(velocity.id) ?? [], unit))
        .sort((a, b) => STATES.indexOf(a.state) - STATES.indexOf(b.state) ||
            (a.state === "moved" ? b.latest - a.latest : 0));
}
