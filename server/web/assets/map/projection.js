// Where a position falls on the map.

/**
 * `turn` is the angle from the map's x axis to the first axis of the station's residual.
 * @typedef {{frame: Plan["frame"],
 *            place: (position: number[]) => {x: number, y: number, turn: number}}} Projection
 */

const GRS80_ECCENTRICITY_SQUARED = 0.00669438002290;
const GRS80_RADIUS = 6378137;
const DEGREES = 180 / Math.PI;
/** Within this many metres of its middle, a tangent plane shortens no distance by over 1.3%. */
const REGIONAL_RADIUS = 1e6;

/** @param {number[]} a @param {number[]} b */
function dot(a, b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/**
 * The latitude is exact on the ellipsoid, and within 30 m at any height on land.
 * @param {number[]} position
 */
function geodetic([x, y, z]) {
    return {
        longitude: Math.atan2(y, x),
        latitude: Math.atan2(z, (1 - GRS80_ECCENTRICITY_SQUARED) * Math.hypot(x, y)),
    };
}

/** @param {number[]} place latitude and longitude in degrees @returns {number[]} on GRS80 */
export function earthCentred(place) {
    const [latitude, longitude] = place.map((degrees) => degrees / DEGREES);
    const [sin, cos] = [Math.sin(latitude), Math.cos(latitude)];
    const radius = GRS80_RADIUS / Math.sqrt(1 - GRS80_ECCENTRICITY_SQUARED * sin * sin);
    return [cos * Math.cos(longitude), cos * Math.sin(longitude),
        (1 - GRS80_ECCENTRICITY_SQUARED) * sin].map((part) => radius * part);
}

/** @param {number[]} vector @param {number} turn anticlockwise */
export function turned([first = NaN, second = NaN], turn) {
    const [sin, cos] = [Math.sin(turn), Math.cos(turn)];
    return [first * cos - second * sin, first * sin + second * cos];
}

/** @param {number[]} position */
function axesAt(position) {
    const { longitude, latitude } = geodetic(position);
    const [sin, cos] = [Math.sin(longitude), Math.cos(longitude)];
    return {
        east: [-sin, cos, 0],
        north: [-Math.sin(latitude) * cos, -Math.sin(latitude) * sin, Math.cos(latitude)],
    };
}

/** @param {number[]} centre @returns {Projection} */
function tangentPlane(centre) {
    const { east, north } = axesAt(centre);
    return {
        frame: "local",
        place(position) {
            const offset = position.map((value, k) => value - centre[k]);
            const ownEast = axesAt(position).east;
            const turn = Math.atan2(dot(ownEast, north), dot(ownEast, east));
            return { x: dot(offset, east), y: dot(offset, north), turn };
        },
    };
}

/**
 * A network that lies across the 180th meridian is kept whole.
 * @param {number[][]} positions
 * @returns {Projection}
 */
function longitudeLatitude(positions) {
    const pacific = positions.every(([x]) => x < 0);
    return {
        frame: "global",
        place(position) {
            const { longitude, latitude } = geodetic(position);
            const x = longitude * DEGREES + (pacific && longitude < 0 ? 360 : 0);
            return { x, y: latitude * DEGREES, turn: 0 };
        },
    };
}

/** @param {number[][]} positions @param {boolean} geocentric @returns {Projection} */
export function projectionFor(positions, geocentric) {
    if (!geocentric) {
        return { frame: "plane", place: ([x, y]) => ({ x, y, turn: 0 }) };
    }
    const centre = [0, 1, 2].map((k) =>
        positions.reduce((sum, position) => sum + position[k], 0) / positions.length);
    const regional = positions.every((position) =>
        Math.hypot(...position.map((value, k) => value - centre[k])) < REGIONAL_RADIUS);
    return regional ? tangentPlane(centre) : longitudeLatitude(positions);
}
