// The stations by state, with their velocities.
import { button, card, el, note } from "../core/dom.js";
import { length, rangeOf, roundBelow, whole } from "../core/numbers.js";
import { arrowShare, mapAxes } from "../map/axes.js";
import { paintNames } from "../map/names.js";
import { earthCentred, projectionFor, turned } from "../map/projection.js";
import { drawArrow, drawArrowKey, drawRing, insideFrame, pixelOf } from "../map/shapes.js";
import { colour, Plot } from "../plot/chart.js";
import { millimetres, STATES } from "./network.js";

/**
 * @typedef {import("../plot/chart.js").AnyChart} AnyChart
 * @typedef {{x: number, y: number, turn: number, station: NetworkStation}} Place
 */

/** A larger network has names only for the stations that need attention. */
const MOST_NAMES = 60;
const MOST_TILES = 120;
const SLOWEST_REACH = 1e-4;

/** @param {number[]} values @param {number} share */
function quantile(values, share) {
    const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
    return sorted[Math.floor(share * sorted.length)] ?? 0;
}

/**
 * Latitudes and a plane of one's own cannot share a map, so the latitudes have it.
 * @param {NetworkStation[]} stations
 */
function layOut(stations) {
    const onEarth = stations.some(({ geographic }) => geographic);
    const placed = stations.flatMap((station) => {
        const at = onEarth ? station.geographic && earthCentred(station.geographic) : station.plane;
        return at ? [{ station, at }] : [];
    });
    const { frame, place } = projectionFor(placed.map(({ at }) => at), onEarth);
    const marks = placed.map(({ station, at }) => ({ station, ...place(at) }));
    const bounds = { x: rangeOf(marks.map(({ x }) => x)), y: rangeOf(marks.map(({ y }) => y)) };
    return { frame, marks, bounds, unit: "m", compass: true };
}

/** @param {NetworkStation} station */
function describe({ id, state, velocity: [east, north] }) {
    return [`${id}: ${STATES[state].label}`, ...Number.isFinite(east)
        ? [`East ${millimetres(east)}, north ${millimetres(north)} mm/yr`] : []];
}

/** @param {NetworkStation} station @param {string} id of the button @param {() => void} open */
export function stationButton(station, id, open) {
    const control = button("", open, `station ${station.state}`);
    control.id = id;
    control.ariaLabel = `${station.id}: ${STATES[station.state].label}`;
    control.append(el("span", { className: "badge" }, STATES[station.state].sign),
        el("bdi", {}, station.id));
    return control;
}

/** @param {Network} network */
function legendOf({ stations }) {
    return el("span", {}, ...Object.entries(STATES)
        .filter(([name]) => stations.some(({ state }) => state === name))
        .map(([, { sign, label, ink }]) =>
            el("span", { className: `ink-${ink}` }, `${sign} ${label}`)));
}

/** Its settings last from one analysis to the next. */
export class NetworkMap {
    /** @param {(id: string) => void} open */
    constructor(open) {
        const oninput = () => this.repaint();
        this.open = open;
        this.selected = "";
        this.plot = new Plot("Map of the stations by state, with their velocities");
        this.relative = el("input", { id: "relative", type: "checkbox", oninput });
        this.zoom = el("input",
            { id: "arrows", type: "range", min: "-3", max: "3", step: "0.5", value: "0", oninput });
    }

    repaint() {
        Chart.getChart(this.plot.canvas)?.draw();
    }

    /** @param {Network} network */
    card(network) {
        const layout = layOut(network.stations);
        const { marks } = layout;
        if (marks.length === 0) {
            return this.board(network);
        }
        const datasets = Object.entries(STATES).map(([state, { shape, ink, fill }]) => ({
            data: marks.filter(({ station }) => station.state === state),
            pointStyle: shape,
            pointRadius: shape !== "circle" ? 7.5 : marks.length > MOST_NAMES ? 3 : 4.5,
            pointHoverRadius: 8,
            pointHitRadius: 10,
            borderWidth: 1.5,
            borderColor: () => colour(fill === "card" ? ink : "card"),
            backgroundColor: () => colour(fill),
        }));
        this.plot.draw({
            datasets,
            ...mapAxes(layout),
            tooltip: (state, k) => describe(datasets[state].data[k].station),
            click: (state, k) => this.open(datasets[state].data[k].station.id),
            paint: (chart) => this.paint(chart, layout),
            annotate: (chart) => this.annotate(chart, marks),
        });
        const moving = marks.some(({ station }) => Number.isFinite(station.velocity[0]));
        const unplaced = network.stations.length - marks.length;
        return card("map", "Map", this.plot.element,
            el("div", { className: "spread legend" }, legendOf(network),
                moving && el("span", { className: "actions" },
                    el("label", {}, this.relative, "Less the median"),
                    el("label", {}, "Arrows", this.zoom))),
            note(moving && "Arrows are horizontal velocities. ", "Choose a station to plot it.",
                unplaced > 0 && ` Not shown, as no place is given: ${whole(unplaced)}.`));
    }

    /**
     * Stands in for the map when the files hold only displacements.
     * @param {Network} network
     */
    board(network) {
        const { stations } = network;
        return card("map", "Stations",
            el("div", { className: "board" }, ...stations.slice(0, MOST_TILES).map((station, k) =>
                stationButton(station, `tile-${k}`, () => this.open(station.id)))),
            el("div", { className: "legend" }, legendOf(network)),
            note("There is no map, since the files do not say where the stations are.",
                stations.length > MOST_TILES && " The table below has the rest of them."));
    }

    /** @param {Place[]} marks @returns {number[][]} in metres a year, along the map's axes */
    arrowsOf(marks) {
        const shared = [0, 1].map((axis) => (this.relative.checked
            ? quantile(marks.map(({ station }) => station.velocity[axis]), 0.5) : 0));
        return marks.map(({ station, turn }) =>
            turned(shared.map((value, axis) => station.velocity[axis] - value), turn));
    }

    /** @param {AnyChart} chart @param {ReturnType<layOut>} layout */
    paint(chart, layout) {
        const { marks } = layout;
        const arrows = this.arrowsOf(marks);
        const speeds = arrows.map((arrow) => Math.hypot(...arrow));
        const side = Math.min(chart.chartArea.width, chart.chartArea.height);
        const usual = side * Math.max(1.3 * arrowShare(layout), 0.04) *
            2 ** this.zoom.valueAsNumber;
        const scale = usual / Math.max(quantile(speeds, 0.8), SLOWEST_REACH);
        const ink = colour(marks.length > 2 * MOST_NAMES ? "edge" : "accent");
        insideFrame(chart, () => marks.forEach((mark, k) => {
            const size = speeds[k] * scale;
            const angle = Math.atan2(arrows[k][1], arrows[k][0]);
            if (size > 0) {
                drawArrow(chart.ctx, pixelOf(chart, mark),
                    { size: Math.min(size, 3 * usual), angle, ink, cut: size > 3 * usual });
            }
        }));
        if (speeds.some(Number.isFinite)) {
            const speed = roundBelow(60 / scale);
            drawArrowKey(chart, speed * scale, `${length(speed, "m")}/yr`);
        }
    }

    /** @param {AnyChart} chart @param {Place[]} marks */
    annotate(chart, marks) {
        const arrows = this.arrowsOf(marks);
        const open = marks.find(({ station }) => station.id === this.selected);
        if (open) {
            drawRing(chart.ctx, pixelOf(chart, open), 11, colour("text"));
        }
        paintNames(chart, marks.flatMap((mark, k) => {
            const { id, state } = mark.station;
            const urgent = state === "alarm" || state === "stale";
            const ink = urgent ? STATES[state].ink : "text";
            return marks.length <= MOST_NAMES || (urgent && k < MOST_NAMES) || mark === open
                ? [{ ...mark, id, ink, arrow: arrows[k], gap: mark === open ? 12 : 8 }] : [];
        }));
    }
}
