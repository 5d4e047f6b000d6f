// A made-up landslide: a year of fortnightly surveys, the same at every call.
import { deviates } from "./noise.js";

const CENTRE = { latitude: 46.5, longitude: 8.5 };
const METRES_PER_DEGREE = { latitude: 111160, longitude: 76760 };
const SURVEYS = 26;
const START = Date.UTC(2024, 0, 8, 12);
const FORTNIGHT = 14 * 86400e3;

// Metres east, north and up.
const SIGMA = [0.0015, 0.0015, 0.003];
const DATUM_SIGMA = 0.005;
const WHOLE_SLIDE = [0.06, -0.085, -0.04];

/**
 * Id, place, and share of the whole slide.
 * @type {[string, number[], number][]}
 */
const STATIONS = [
    ["ROCK1", [-620, 480, 1710], 0],
    ["ROCK2", [40, 690, 1785], 0],
    ["ROCK3", [590, 420, 1660], 0],
    ["ROCK4", [720, -130, 1490], 0],
    ["ROCK5", [480, -640, 1330], 0],
    ["ROCK6", [-90, -720, 1345], 0],
    ["ROCK7", [-560, -430, 1450], 0],
    ["ROCK8", [-750, 30, 1590], 0],
    ["CROWN", [-150, 330, 1655], 0],
    ["HEAD", [-70, 150, 1590], 1],
    ["BODY", [40, -30, 1520], 0.7],
    ["TOE", [160, -220, 1440], 0.4],
];

/**
 * From 0 to 1: a slow creep, and a surge as the snow melts.
 * @param {number} year from 0 to 1
 */
function progress(year) {
    return 0.3 * year + 0.7 / (1 + Math.exp(22 * (0.42 - year)));
}

/**
 * Each survey also has a datum shift of its own.
 * @param {number} slid
 * @param {() => number} noise
 */
function survey(slid, noise) {
    const shift = SIGMA.map(() => DATUM_SIGMA * noise());
    return STATIONS.map(([id, place, share]) => {
        const [east, north, height] = place.map((metres, axis) =>
            metres + shift[axis] + share * slid * WHOLE_SLIDE[axis] + SIGMA[axis] * noise());
        return {
            id,
            latitude: Number((CENTRE.latitude + north / METRES_PER_DEGREE.latitude).toFixed(10)),
            longitude: Number((CENTRE.longitude + east / METRES_PER_DEGREE.longitude).toFixed(10)),
            height: Number(height.toFixed(4)),
            sigma: SIGMA,
        };
    });
}

/** The reference, and the epochs. */
export function generateLandslide() {
    const noise = deviates(20240108);
    const reference = survey(0, noise);
    const epochs = Array.from({ length: SURVEYS }, (_, k) => ({
        time: new Date(START + k * FORTNIGHT).toISOString(),
        points: survey(progress(k / (SURVEYS - 1)), noise),
    }));
    return Object.entries({ reference, epochs }).map(([name, content]) =>
        new File([JSON.stringify(content)], `generated-${name}.json`));
}
