// Every station, in a table.
import { card, el, fill, note, row, table } from "../core/dom.js";
import { whole } from "../core/numbers.js";
import { Pager } from "../core/pager.js";
import { stationButton } from "./map.js";
import { millimetres, STATES, when } from "./network.js";

const PAGE_ROWS = 15;
const HEADINGS = ["Station", "Last reading", "Readings", "East (mm/yr)", "North (mm/yr)",
    "Up (mm/yr)", "Alarms", "Steps", "State"];

/** Its filter and page last from one analysis to the next. */
export class StationTable {
    /** @param {(id: string) => void} open */
    constructor(open) {
        this.open = open;
        this.search = el("input", { id: "search", type: "search" });
        this.search.ariaLabel = this.search.placeholder = "Find a station";
        this.pager = new Pager(PAGE_ROWS, () => {});
    }

    /** @param {Network} network @param {NetworkStation} station @param {number} index */
    row(network, station, index) {
        const { id, state, last, readings, velocity, velocitySigma, alarms, steps } = station;
        return row(stationButton(station, `station-${index}`, () => this.open(id)),
            when(network, last), whole(readings),
            ...velocity.map((rate, axis) => millimetres(rate, velocitySigma[axis])),
            whole(alarms.length), whole(steps.length), STATES[state].label);
    }

    /** @param {Network} network */
    card(network) {
        const body = el("tbody");
        /** @param {number} first */
        const filter = (first) => {
            const wanted = this.search.value.trim().toLowerCase();
            const shown = network.stations.filter(({ id }) => id.toLowerCase().includes(wanted));
            this.pager.draw = (start, end) => fill(body, ...shown.slice(start, end)
                .map((station, k) => this.row(network, station, start + k)));
            this.pager.show(shown.length, first < shown.length ? first : 0);
        };
        this.search.oninput = () => filter(0);
        filter(this.pager.start);
        return card("stations", "Stations and velocities",
            el("div", { className: "spread" },
                note("Velocities are in the frame of the files, with 1 sigma. They need more " +
                    "than a year of readings."),
                (network.stations.length > PAGE_ROWS || this.search.value !== "") && this.search),
            table(HEADINGS, body), this.pager.element);
    }
}
