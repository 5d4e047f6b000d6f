// The map's axes, which have the same scale both ways.
import { roundBelow, rounded } from "../core/numbers.js";
import { axis } from "../plot/chart.js";

/** @typedef {import("chart.js").Scale} Scale */

/**
 * The pixels beside and below the map are fixed, so that its size is known before its limits.
 * Ticks are at least `spacing` pixels apart.
 */
const LAYOUTS = {
    plane: { beside: 88, spacing: 70 },
    local: { beside: 64, spacing: 45 },
    global: { beside: 64, spacing: 50 },
};
const BELOW = 48;
/** The strip at the foot of the map that is kept for the scales. */
export const KEY_HEIGHT = 44;
const DEGREE_STEPS = [1, 2, 5, 10, 15, 30, 60, 90];

/**
 * The usual reach of an arrow or an ellipse, as a share of the map. The margin is a little more.
 * @param {Layout} plan
 */
export function arrowShare({ marks }) {
    return Math.min(0.14, 0.35 / Math.sqrt(marks.length));
}

/** @param {number} degrees @param {string} positive @param {string} negative */
function bearing(degrees, positive, negative) {
    const side = degrees > 0 ? positive : negative;
    return `${Math.abs(degrees)}°${degrees % 180 === 0 ? "" : side}`;
}

/** @param {Layout} plan */
function labelledAxes({ frame, bounds, unit, compass }) {
    if (frame === "global") {
        return [
            axis("Longitude", (x) => bearing(x - 360 * Math.round(x / 360), "E", "W")),
            axis("Latitude", (y) => (Math.abs(y) > 90 ? null : bearing(y, "N", "S"))),
        ];
    }
    const far = frame === "local" && Math.max(bounds.x[1], bounds.y[1]) > 1000;
    const [shown, size] = far ? ["km", 1000] : [unit, 1];
    return (compass ? ["East", "North"] : ["x", "y"])
        .map((name) => axis(`${name} (${shown})`, (at) => rounded(at / size, 12)));
}

/**
 * The room for the stations, and its units to a pixel.
 * @param {Layout} plan
 * @param {Scale} scale
 */
function measure(plan, { chart }) {
    const { frame, bounds } = plan;
    const { beside } = LAYOUTS[frame];
    const filled = 1 - 2.3 * arrowShare(plan);
    const pixels = { x: chart.width - beside, y: chart.height - BELOW - KEY_HEIGHT };
    const tight = Math.max((bounds.x[1] - bounds.x[0]) / pixels.x,
        (bounds.y[1] - bounds.y[0]) / pixels.y);
    return { pixels, perPixel: tight > 0 && tight < Infinity ? tight / filled : 1 };
}

/** @param {Layout} plan @param {Scale} scale */
function setLimits(plan, scale) {
    const { pixels, perPixel } = measure(plan, scale);
    const name = scale.isHorizontal() ? "x" : "y";
    const middle = (plan.bounds[name][0] + plan.bounds[name][1]) / 2;
    scale.min = middle - perPixel * (pixels[name] / 2 + (name === "y" ? KEY_HEIGHT : 0));
    scale.max = middle + perPixel * pixels[name] / 2;
}

/**
 * A square grid, with no label so near an end that it is cut.
 * @param {Layout} plan
 * @param {Scale} scale
 */
function setTicks(plan, scale) {
    const least = LAYOUTS[plan.frame].spacing * measure(plan, scale).perPixel;
    const step = plan.frame === "global" ? DEGREE_STEPS.find((size) => size >= least) ?? 180
        : roundBelow(2.5 * least);
    const margin = least * (scale.isHorizontal() ? 0.4 : 0.15);
    const first = Math.ceil((scale.min + margin) / step);
    const length = Math.floor((scale.max - margin) / step) - first + 1;
    scale.ticks = Array.from({ length }, (_, k) => ({ value: (first + k) * step }));
}

/** @param {Layout} plan @param {Scale} scale */
function setSize({ frame }, scale) {
    const size = scale.isHorizontal() ? { height: BELOW } : { width: LAYOUTS[frame].beside };
    const padding = { paddingTop: 0, paddingRight: 0, paddingBottom: 0, paddingLeft: 0 };
    Object.assign(scale, size, padding);
}

/** @param {Layout} plan */
export function mapAxes(plan) {
    const [x, y] = labelledAxes(plan).map((labelled) => ({
        ...labelled,
        ticks: { ...labelled.ticks, autoSkip: false, maxTicksLimit: undefined },
        bounds: "data",
        afterDataLimits: setLimits.bind(null, plan),
        afterBuildTicks: setTicks.bind(null, plan),
        afterFit: setSize.bind(null, plan),
    }));
    return { x, y, layout: { autoPadding: false } };
}
