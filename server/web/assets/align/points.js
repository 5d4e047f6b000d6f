// The transformed points of /v1/align.
import { earthCentred } from "../map/projection.js";

/** A control point that is farther than this from its target is given in another system. */
const SAME_SYSTEM_METRES = 1e5;

/** @param {MovedPoint[]} points @param {Stations} stations */
function newAmong(points, { ids }) {
    const control = new Set(ids);
    return points.filter(({ id }) => !control.has(id));
}

/**
 * Whether the points' positions are Earth-centred. A target on a projection has Earth-centred
 * residuals, but its points come back on the grid.
 * @param {MovedPoint[]} points
 * @param {Stations} stations
 */
function areEarthCentred(points, { geocentric, ids, worstFirst, anchor }) {
    const best = ids[worstFirst[ids.length - 1]];
    const position = points.find(({ id }) => id === best)?.position ?? [];
    return geocentric &&
        Math.hypot(...anchor.map((value, k) => value - Number(position[k]))) < SAME_SYSTEM_METRES;
}

/**
 * Control and new points are both placed where the transform puts them, so that they share a
 * system whatever the output is in.
 * @param {MovedPoint[]} points
 * @param {Residual[]} residuals
 * @param {Stations} stations
 * @param {Fit} fit
 * @returns {Sites | undefined} nothing if the ids do not say which points are the control
 */
export function sitesOf(points, residuals, stations, { unit = stations.unit }) {
    const geographic = points[0].latitude !== undefined;
    /** @param {MovedPoint} point */
    const placeOf = ({ latitude = NaN, longitude = NaN, position }) =>
        (geographic ? earthCentred([latitude, longitude]) : (position ?? []).map(Number));
    const byId = new Map(points.map((point) => [point.id, point]));
    const control = residuals.flatMap(({ id }) => byId.get(id) ?? []);
    return control.length < residuals.length ? undefined : {
        geocentric: geographic || areEarthCentred(points, stations),
        compass: stations.compass,
        unit: geographic ? "m" : unit,
        control: control.map(placeOf),
        fresh: newAmong(points, stations).map((point) => ({ id: point.id, at: placeOf(point) })),
    };
}

/**
 * The points that have no partner, as columns.
 * @param {MovedPoint[]} points
 * @param {Stations} stations
 * @param {Fit} fit
 * @returns {NewPoints}
 */
export function packPoints(points, stations, { unit = stations.unit }) {
    const fresh = newAmong(points, stations);
    /** @param {(point: MovedPoint) => number | null | undefined} valueOf */
    const column = (valueOf) => Float64Array.from(fresh, (point) => valueOf(point) ?? NaN);
    const flat = stations.compass && !areEarthCentred(points, stations);
    const names = flat ? ["East", "North", "Height"] : ["x", "y", "z"];
    const decimals = unit === "km" ? 7 : 4;
    const columns = points[0].latitude === undefined
        ? names.map((name, axis) =>
            ({ title: `${name} (${unit})`, decimals, values: column((p) => p.position?.[axis]) }))
        : [{ title: "Latitude", decimals: 9, values: column((p) => p.latitude) },
            { title: "Longitude", decimals: 9, values: column((p) => p.longitude) },
            { title: `Height (${unit})`, decimals, values: column((p) => p.height) }];
    return {
        ids: fresh.map(({ id }) => id),
        columns: columns.filter(({ values }) => values.some(Number.isFinite)),
        rms: column(({ rms }) => rms),
        unit,
    };
}
