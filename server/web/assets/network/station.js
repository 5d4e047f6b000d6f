// The station that is open: its plots, and what happened to it.
import { button, el, fill, note, radios, row, table } from "../core/dom.js";
import { counted, DAY } from "../core/numbers.js";
import { Pager } from "../core/pager.js";
import { plainName } from "../core/words.js";
import { problemOf } from "../service/client.js";
import { ALARM_KINDS } from "./alarms.js";
import { AXES, millimetres, STATES, when } from "./network.js";
import { Timeline } from "./timeline.js";

const YEAR = 365.25 * DAY;
const PAGE_EVENTS = 10;
/** An event is shown with at least this many readings on either side. */
const READINGS_AROUND = 45;

/** @type {Record<string, {label: string}>} */
const QUANTITIES = {
    detrended: { label: "Less trend" },
    position: { label: "Position" },
    departure: { label: "Less model" },
};

/**
 * @param {NetworkStation} station
 * @param {Readings} readings
 * @param {string} quantity
 * @returns {import("./trace.js").Trace[]}
 */
function tracesOf({ velocity }, { times, positions, departures }, quantity) {
    return AXES.map((name, axis) => {
        const rate = quantity === "detrended" ? velocity[axis] / YEAR || 0 : 0;
        const departure = departures[axis];
        const values = quantity === "departure" ? departure.map((metres) => 1e3 * metres)
            : positions[axis].map((metres, k) => 1e3 * (metres - rate * (times[k] - times[0])));
        const less = quantity === "departure" ? ", less the model"
            : rate === 0 ? "" : `, less ${millimetres(velocity[axis])} mm/yr`;
        return {
            title: `${plainName(name)} (mm)${less}`,
            times,
            values,
            model: values.map((value, k) => value - 1e3 * departure[k]),
        };
    });
}

/** @param {NetworkStation} station */
function factsOf({ velocity, velocitySigma, noVelocity, departure, smallestStep }) {
    /** @param {number[]} vector @param {number[]} sigmas */
    const inWords = (vector, sigmas = []) => vector.flatMap((value, axis) =>
        (Number.isFinite(value) ? [`${AXES[axis]} ${millimetres(value, sigmas[axis])}`] : []))
        .join(", ");
    return Object.entries({
        "Velocity (mm/yr)": inWords(velocity, velocitySigma) || noVelocity,
        "Last reading less model (mm)": inWords(departure),
        "Smallest step it would notice (mm)": inWords(smallestStep),
    }).map(([name, text]) => text && el("div", {}, el("dt", {}, name), el("dd", {}, text)));
}

/** @param {Network} network @param {NetworkStation} station */
function eventsOf(network, { alarms, steps }) {
    return [
        ...alarms.map(({ kind, onset, raised, cleared, active, size }) => ({
            around: [onset, raised],
            size,
            what: `Alarm (${(ALARM_KINDS[kind] ?? kind).toLowerCase()}), ` +
                (active ? "active" : `cleared ${when(network, cleared)}`),
        })),
        ...steps.map(({ time, size, known }) =>
            ({ around: [time, time], size, what: known ? "Known step" : "Step found" })),
    ].sort((a, b) => b.around[0] - a.around[0]);
}

/** @param {string} name of its sample in the style sheet @param {string} label */
function key(name, label) {
    return el("span", {}, el("i", { className: `key-${name}` }), label);
}

export class StationPanel {
    /** @param {() => void} changed called when the station or the range does */
    constructor(changed) {
        this.changed = changed;
        this.quantity = "detrended";
        /** @type {{network: Network, station: NetworkStation, readings: Readings} | null} */
        this.shown = null;
        /** Counts the requests, so that a slow one does not replace a later one. */
        this.turn = 0;
        this.timeline = new Timeline(() => this.moved());
        this.heading = el("header", {}, el("h2", {}, "Fetching the readings…"));
        this.problem = el("div", { className: "problem", role: "alert" });
        this.period = el("span", { id: "period", className: "note", role: "status" });
        this.facts = el("dl", { className: "facts" });
        this.events = el("details", { id: "events" });
        this.body = el("div", { className: "stack", hidden: true }, this.controls(),
            this.timeline.element,
            el("div", { className: "spread legend" },
                el("span", {}, key("reading", "reading"), key("model", "model"),
                    key("alarm", "alarm"), key("found", "step found"), key("known", "known step"),
                    el("span", {}, "^ off the plot")),
                el("small", {}, "Drag across a plot to zoom.")),
            this.facts, this.events);
        this.element = el("section", { id: "station", className: "card", tabIndex: -1 },
            this.heading, this.problem, this.body);
    }

    controls() {
        const { timeline } = this;
        /** @type {[string, string, () => void][]} */
        const moves = [
            ["←", "Earlier", () => timeline.shift(-0.5)],
            ["→", "Later", () => timeline.shift(0.5)],
            ["+", "Zoom in", () => timeline.scale(0.4)],
            ["−", "Zoom out", () => timeline.scale(2.5)],
            ["All", "All dates", () => timeline.zoomTo(null)],
        ];
        const buttons = moves.map(([sign, name, move], k) => Object.assign(button(sign, move),
            { id: `move-${k}`, ariaLabel: name, title: name }));
        return el("div", { className: "spread" },
            el("div", { className: "segments", role: "radiogroup", ariaLabel: "What to plot" },
                ...radios("plotted", QUANTITIES, (quantity) => {
                    this.quantity = quantity;
                    this.plot();
                })),
            el("div", { className: "actions" }, this.period,
                el("div", { className: "moves" }, ...buttons)));
    }

    /**
     * The last station stays on show, under its own name, until the readings of this one are here.
     * @param {Network} network
     * @param {NetworkStation} station
     * @param {import("./feeds.js").Feed} feed
     * @param {() => void} zoom sets the range, once they are
     */
    async open(network, station, feed, zoom) {
        const turn = ++this.turn;
        this.element.ariaBusy = "true";
        const readings = await feed(station.id).catch(problemOf);
        if (turn !== this.turn || !this.element.isConnected) {
            return;
        }
        const failed = "detail" in readings;
        this.element.ariaBusy = "false";
        this.body.hidden = failed;
        fill(this.problem, failed && readings.detail);
        this.describe(network, station);
        if (!failed) {
            this.shown = { network, station, readings };
            this.plot();
            zoom();
        }
    }

    plot() {
        if (this.shown) {
            const { network, station, readings } = this.shown;
            const traces = tracesOf(station, readings, this.quantity);
            this.timeline.show({ station, traces, when: (time) => when(network, time) });
        }
    }

    /** @param {number[]} stretch the first and last times of an event */
    zoomAround([from, to]) {
        const { first = 0, last = 0, readings = 1 } = this.shown?.station ?? {};
        const margin = Math.max(to - from, READINGS_AROUND * (last - first) / readings);
        this.timeline.zoomTo([from - margin, Math.min(to + margin, last + margin / 10)]);
    }

    moved() {
        if (this.shown) {
            const { network, station: { first, last } } = this.shown;
            fill(this.period, this.timeline.range.map((time) =>
                when(network, Math.min(Math.max(time, first), last))).join(" to "));
            this.changed();
        }
    }

    /** @param {Network} network @param {NetworkStation} station */
    describe(network, station) {
        const { id, state, readings, last, alarms, steps } = station;
        this.heading.className = state;
        fill(this.heading, el("h2", {}, el("bdi", {}, id)),
            el("span", { className: "badge" }, `${STATES[state].sign} ${STATES[state].label}`),
            note(`${counted(readings, "reading")}, the last on ${when(network, last)}.`));
        fill(this.facts, ...factsOf(station));

        const events = eventsOf(network, station);
        const body = el("tbody");
        const pager = new Pager(PAGE_EVENTS, (start, end) =>
            fill(body, ...events.slice(start, end).map(({ around, size, what }) =>
                row(button(when(network, around[0]), () => this.zoomAround(around), "quiet"),
                    ...size.map((metres) => millimetres(metres)), what))));
        pager.show(events.length);
        this.events.hidden = events.length === 0;
        fill(this.events,
            el("summary", {},
                `${counted(alarms.length, "alarm")} and ${counted(steps.length, "step")}`),
            table(["Began", "East (mm)", "North (mm)", "Up (mm)", "Event"], body), pager.element);
    }
}
