// A made-up volcano that swells: four years of daily positions, the same at every call.
import { DAY, day } from "../core/numbers.js";
import { deviates } from "./noise.js";

const SUMMIT = { latitude: 38, longitude: -28 };
const METRES_PER_DEGREE = { latitude: 110996, longitude: 87832 };
const DAYS = 1461;
const LAST = Date.UTC(2024, 11, 31);

// Metres east, north and up.
const SIGMA = [0.001, 0.001, 0.003];
const SEASON = [0.0008, 0.0008, 0.002];

/** The source of pressure: its depth in metres, and the uplift over it in metres a year. */
const DEPTH = 6000;
const UPLIFT = 0.03;
const ANTENNA_CHANGED = 600;

/**
 * Id, metres east and north of the summit, and what happens to it by the days before the end.
 * @type {[string, number[], ((age: number) => number[] | null)?][]}
 */
const STATIONS = [
    ["CONE", [1500, 1300]],
    ["RIMW", [-2600, 400]],
    ["FLNK", [4300, -2300], (age) => [0.016, -0.009, -0.012].map((size) =>
        size * (Number(age <= 8) + 0.8 * Number(age <= 780)))],
    ["SCAR", [900, -4300], (age) => [0, -0.06 * Math.max(80 - age, 0) / 365, 0]],
    ["LAVA", [-1300, 4300]],
    ["MAST", [6200, 3300], (age) => [0, 0, 0.04 * Number(age <= ANTENNA_CHANGED)]],
    ["VINE", [-5300, -3500]],
    ["PORT", [-9800, -900]],
    ["CAPE", [11200, -400]],
    ["MILL", [-7000, 4400], (age) => (age < 45 ? null : [0, 0, 0])],
    ["LAKE", [2800, 6400]],
    ["COVE", [8200, -5200], (age) => (age < 12 ? [0, 0, 0] : null)],
];

/**
 * Mogi's point source: the ground moves straight away from it.
 * @param {number[]} place
 */
function velocityAt([east, north]) {
    const distance = Math.hypot(east, north, DEPTH);
    return [east, north, DEPTH].map((part) => UPLIFT * DEPTH ** 2 * part / distance ** 3);
}

/** @param {STATIONS[0]} station @param {() => number} noise */
function rowsOf([id, place, event = () => [0, 0, 0]], noise) {
    const velocity = velocityAt(place);
    const start = [...place, 1400 - Math.hypot(...place) / 9];
    const wander = [0, 0, 0];
    return Array.from({ length: DAYS }, (_, k) => k).flatMap((k) => {
        const age = DAYS - 1 - k;
        const years = k / 365.25;
        const extra = event(age);
        const [east, north, height] = start.map((metres, axis) => {
            wander[axis] = 0.97 * wander[axis] + 0.1 * noise();
            return metres + velocity[axis] * years + (extra?.[axis] ?? 0) +
                SEASON[axis] * Math.sin(2 * Math.PI * years + axis) +
                SIGMA[axis] * (noise() + wander[axis]);
        });
        const latitude = SUMMIT.latitude + north / METRES_PER_DEGREE.latitude;
        const longitude = SUMMIT.longitude + east / METRES_PER_DEGREE.longitude;
        return extra ? [[id, day(LAST - age * DAY), latitude.toFixed(10), longitude.toFixed(10),
            height.toFixed(4)].join()] : [];
    });
}

/** The series, and the known steps. */
export function generateVolcano() {
    const noise = deviates(20241231);
    const rows = STATIONS.flatMap((station) => rowsOf(station, noise));
    return Object.entries({
        series: ["id,date,latitude,longitude,height (m)", ...rows],
        steps: ["id,date", `MAST,${day(LAST - ANTENNA_CHANGED * DAY)}`],
    }).map(([name, lines]) => new File([`${lines.join("\n")}\n`], `generated-${name}.csv`));
}
