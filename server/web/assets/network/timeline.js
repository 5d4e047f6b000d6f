// A station's east, north and up plots, which zoom in time together.
import { el, fill } from "../core/dom.js";
import { DAY, fixed, roundBelow, rounded } from "../core/numbers.js";
import { plainName } from "../core/words.js";
import { insideFrame } from "../map/shapes.js";
import { axis, Plot } from "../plot/chart.js";
import { timeAxis } from "../plot/time.js";
import { AXES } from "./network.js";
import { extentOf, indexFrom, paintTrace } from "./trace.js";

/** @typedef {import("./trace.js").Trace} Trace */

/** The pixels beside each plot, which are fixed so that the three line up. */
const BESIDE = 52;
const SHORTEST_DRAG = 6;
const SHORTEST_RANGE = 10e3;

export class Timeline {
    /** @param {() => void} moved called when the range changes */
    constructor(moved) {
        this.moved = moved;
        /** @type {{station: NetworkStation, traces: Trace[], when: (time: number) => string}?} */
        this.data = null;
        /** @type {number[] | null} the first and last times on show, or null for all */
        this.zoomed = null;
        this.plots = AXES.map((name) => new Plot(`${plainName(name)} through time`));
        this.titles = AXES.map(() => el("span"));
        this.readouts = AXES.map(() => el("small"));
        this.band = el("div", { className: "band", hidden: true });
        this.figures = this.plots.map((plot, k) => el("figure", {},
            el("figcaption", {}, this.titles[k], this.readouts[k]),
            plot.element));
        this.element = el("div", { id: "timeline", tabIndex: 0, role: "group" },
            ...this.figures, this.band);
        this.element.ariaLabel = "Plots. Plus and minus zoom, the arrows move, and 0 shows all";
        this.listen();
    }

    /** All of the station's readings, with a little room at each end. */
    get whole() {
        const { first = 0, last = 0 } = this.data?.station ?? {};
        const margin = (last - first) * 0.01 || DAY;
        return [first - margin, last + margin];
    }

    get range() {
        return this.zoomed ?? this.whole;
    }

    /** @param {NonNullable<Timeline["data"]>} data */
    show(data) {
        const present = data.traces.map(({ values }) => values.some(Number.isFinite));
        this.data = data;
        this.point(NaN);
        data.traces.forEach((trace, k) => {
            this.figures[k].hidden = !present[k];
            fill(this.titles[k], trace.title);
            this.plots[k].draw({
                datasets: [],
                x: timeAxis(() => this.range, k === present.lastIndexOf(true)),
                y: this.lengthAxis(trace),
                layout: { autoPadding: false },
                tooltip: () => "",
                paint: (chart) => insideFrame(chart, () => paintTrace(chart, trace, data.station)),
            });
        });
    }

    /** @param {Trace} trace */
    lengthAxis(trace) {
        const own = axis("", (value) => rounded(value, 7));
        return {
            ...own,
            bounds: "data",
            ticks: { ...own.ticks, autoSkip: false },
            /** @param {import("chart.js").Scale} scale */
            afterDataLimits: (scale) => {
                [scale.min, scale.max] = extentOf(trace, this.range);
            },
            /** @param {import("chart.js").Scale} scale */
            afterBuildTicks: (scale) => {
                const step = roundBelow((scale.max - scale.min) / 2.2);
                const first = Math.ceil(scale.min / step);
                scale.ticks = Array.from({ length: Math.floor(scale.max / step) - first + 1 },
                    (_, k) => ({ value: (first + k) * step }));
            },
            /** @param {import("chart.js").Scale} scale */
            afterFit: (scale) => Object.assign(scale,
                { width: BESIDE, paddingTop: 6, paddingBottom: 6 }),
        };
    }

    /** @param {number[] | null} range it is moved to lie within the readings */
    zoomTo(range) {
        const [first, last] = this.whole;
        const span = range ? Math.max(range[1] - range[0], SHORTEST_RANGE) : Infinity;
        const from = range ? Math.max(Math.min(range[0], last - span), first) : first;
        this.zoomed = span < last - first ? [from, from + span] : null;
        this.plots.forEach(({ canvas }) => Chart.getChart(canvas)?.update("none"));
        this.moved();
    }

    /**
     * While the latest reading is in view it stays there.
     * @param {number} factor of the span
     */
    scale(factor) {
        const [from, to] = this.range;
        const last = this.data?.station.last ?? to;
        const pivot = to >= last ? last : (from + to) / 2;
        this.zoomTo([from, to].map((time) => pivot + factor * (time - pivot)));
    }

    /** @param {number} share of the span */
    shift(share) {
        const [from, to] = this.range;
        this.zoomTo([from, to].map((time) => time + share * (to - from)));
    }

    /** @param {PointerEvent} event @returns {number} pixels from the left, within the plots */
    across({ clientX }) {
        const { left, width } = this.element.getBoundingClientRect();
        return Math.min(Math.max(clientX - left, BESIDE), width);
    }

    /** @param {number} x */
    timeAt(x) {
        return Chart.getChart(this.plots[0].canvas)?.scales.x.getValueForPixel(x) ?? NaN;
    }

    /**
     * Marks the pixels from `x` to `other`, and reads out the reading nearest to the first.
     * @param {number} x NaN for none
     */
    point(x, other = x) {
        this.band.hidden = Number.isNaN(x);
        this.band.style.left = `${Math.min(x, other)}px`;
        this.band.style.width = `${Math.abs(x - other)}px`;
        const time = this.timeAt(x);
        this.data?.traces.forEach(({ times, values }, k) => {
            const after = Math.min(indexFrom(times, time), times.length - 1);
            const nearest = time - times[after - 1] < times[after] - time ? after - 1 : after;
            fill(this.readouts[k], !this.band.hidden && nearest >= 0 &&
                `${this.data?.when(times[nearest])}: ${fixed(values[nearest], 1)} mm`);
        });
    }

    listen() {
        const { element } = this;
        /** @type {number | undefined} where a drag began */
        let start;
        element.onpointerdown = (event) => {
            start = event.button === 0 ? this.across(event) : undefined;
            element.setPointerCapture(event.pointerId);
        };
        element.onpointermove = (event) => this.point(this.across(event), start);
        element.onpointerup = (event) => {
            const end = this.across(event);
            if (start !== undefined && Math.abs(end - start) >= SHORTEST_DRAG) {
                this.zoomTo([start, end].map((x) => this.timeAt(x)).sort((a, b) => a - b));
            }
            start = undefined;
            this.point(end);
        };
        element.onpointerleave = element.onpointercancel = () => {
            start = undefined;
            this.point(NaN);
        };
        element.ondblclick = () => this.zoomTo(null);
        element.onkeydown = (event) => this.press(event);
    }

    /** @param {KeyboardEvent} event */
    press(event) {
        const action = {
            "+": () => this.scale(0.5),
            "=": () => this.scale(0.5),
            "-": () => this.scale(2),
            "0": () => this.zoomTo(null),
            "ArrowLeft": () => this.shift(-0.25),
            "ArrowRight": () => this.shift(0.25),
        }[event.key];
        if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
            event.preventDefault();
            action();
        }
    }
}
