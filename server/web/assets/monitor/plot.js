// One component of a station's displacement through time.
import { el } from "../core/dom.js";
import { DAY, day, decimalsFor, fixed, lengthUnit, moment, rounded } from "../core/numbers.js";
import { plainName } from "../core/words.js";
import { axis, colour, Plot } from "../plot/chart.js";

/** @typedef {{x: number, y: number, sigma: number}} Sample */

/**
 * Labelled at both ends.
 * @param {number[]} span the first and last times of the whole series
 */
function timeAxis([first, last]) {
    const margin = (last - first) * 0.04 || DAY;
    const own = axis("", last - first > 2 * DAY ? day : (time) => moment(time).slice(5));
    return {
        ...own,
        min: first - margin,
        max: last + margin,
        ticks: { ...own.ticks, align: "inner", autoSkip: false },
        /** @param {import("chart.js").Scale} scale */
        afterBuildTicks(scale) {
            scale.ticks = [...new Set([first, last])].map((value) => ({ value }));
        },
    };
}

/** @param {import("../plot/chart.js").AnyChart} chart @param {Sample[]} samples */
function paintErrorBars({ ctx: pen, scales, chartArea }, samples) {
    const zero = scales.y.getPixelForValue(0);
    const bars = new Path2D(`M${chartArea.left} ${zero}H${chartArea.right}`);
    for (const { x, y, sigma } of samples) {
        const across = scales.x.getPixelForValue(x);
        const [low, high] = [y - sigma, y + sigma].map((end) => scales.y.getPixelForValue(end));
        bars.addPath(new Path2D(`M${across - 2} ${low}h4m-2 0V${high}m-2 0h4`));
    }
    pen.strokeStyle = colour("muted");
    pen.lineWidth = 1;
    pen.stroke(bars);
}

/**
 * @param {Sample[]} data
 * @param {boolean} moved
 * @returns {import("chart.js").ChartDataset<"scatter">}
 */
function datasetOf(data, moved) {
    const radius = data.length > 100 ? 1.25 : 2.25;
    return {
        data,
        pointStyle: moved ? "rectRot" : "circle",
        pointRadius: moved ? 1.5 * radius : radius,
        pointHitRadius: 5,
        borderWidth: 0,
        backgroundColor: () => colour(moved ? "bad" : "accent"),
    };
}

/**
 * The range that holds every bar of a station, so that its components compare.
 * @param {Track} track
 */
function extentOf({ axes }) {
    /** @param {number} side */
    const farthest = (side) => Math.max(...axes.map(({ values, sigmas }) =>
        values.reduce((most, value, k) => Math.max(most, side * value + (sigmas[k] || 0)), 0)));
    return [-farthest(-1), farthest(1)];
}

/** @param {Track} track @param {number[]} span */
export function trackFigures(track, span) {
    const [low, high] = extentOf(track);
    const { name: unit, factor } = lengthUnit(Math.max(-low, high), track.unit);
    const range = { suggestedMin: low * factor, suggestedMax: high * factor };
    /** @param {number} value @param {number} sigma */
    const measured = (value, sigma) => [value, sigma]
        .map((each) => fixed(each, decimalsFor(sigma, 1))).join(" ± ");
    return track.axes.map(({ name, values, sigmas, rate, rateSigma }) => {
        const samples = Array.from(track.times, (x, k) =>
            ({ x, y: values[k] * factor, sigma: sigmas[k] * factor }));
        const groups = [0, 1].map((flag) => samples.filter((_, k) => track.moved[k] === flag));
        /** @param {Sample} sample */
        const describe = ({ x, y, sigma }) => [`${moment(x)} UTC`, `${measured(y, sigma)} ${unit}`];
        const latest = describe(samples[samples.length - 1]).join(", ");
        const plot = new Plot(`${track.id}, ${plainName(name)}. Latest: ${latest}`);
        plot.draw({
            datasets: groups.map((group, flag) => datasetOf(group, flag > 0)),
            x: timeAxis(span),
            y: { ...axis("", (y) => rounded(y, 6)), ...range },
            tooltip: (group, k) => describe(groups[group][k]),
            paint: (chart) => paintErrorBars(chart, samples),
        });
        const trend = `trend ${measured(rate * factor, rateSigma * factor)} ${unit}/yr`;
        return el("figure", {},
            el("figcaption", { className: "spread" }, `${plainName(name)} (${unit})`,
                Number.isFinite(rate) && el("small", {}, trend)),
            plot.element);
    });
}
