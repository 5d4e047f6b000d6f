// What needs attention now, and the alarms of the past.
import { card, el, fill, note, radios } from "../core/dom.js";
import { whole } from "../core/numbers.js";
import { Pager } from "../core/pager.js";
import { stationButton } from "./map.js";
import { movementOf, when } from "./network.js";

/**
 * `around` is the stretch of time to open the station at.
 * @typedef {{station: NetworkStation, title: string, detail: string, around?: number[]}} Entry
 */

const PAGE_ENTRIES = 6;

/** @type {Record<string, string>} */
export const ALARM_KINDS = { step: "Step", creep: "Creep", limit: "Past its limit" };

/** @param {Network} network @param {Alarm} alarm @param {NetworkStation} station */
function alarmEntry(network, alarm, station) {
    const { kind, onset, raised, cleared, active, size, networkWide } = alarm;
    return {
        station,
        title: `${ALARM_KINDS[kind] ?? kind}: ${movementOf(size)}`,
        detail: `Began ${when(network, onset)}, raised ${when(network, raised)}` +
            (active ? "." : `, cleared ${when(network, cleared)}.`) +
            (networkWide ? " The whole network moved." : ""),
        around: [onset, raised],
    };
}

/** @param {Network} network @returns {Record<string, Entry[]>} */
function entriesOf(network) {
    const byId = new Map(network.stations.map((station) => [station.id, station]));
    /** @param {boolean} active */
    const alarms = (active) => network.alarms.filter((alarm) => alarm.active === active)
        .map((alarm) => alarmEntry(network, alarm, /** @type {never} */ (byId.get(alarm.id))));
    const silent = network.stations.filter(({ state }) => state === "stale").map((station) => ({
        station,
        title: "No recent data",
        detail: `Last read ${when(network, station.last)}.`,
    }));
    return { now: [...alarms(true), ...silent], past: alarms(false) };
}

/** @param {string} text lines break at its commas, and not within a date or a length */
function phrases(text) {
    return text.split(/(?<=[,.]) /).flatMap((phrase) => [el("span", {}, phrase), " "]);
}

/** Its tab and page last from one analysis to the next. */
export class AlarmList {
    /** @param {(id: string, around?: number[]) => void} open */
    constructor(open) {
        this.open = open;
        this.tab = "now";
        /** @type {Entry[]} */
        this.shown = [];
        this.list = el("ul", { className: "entries" });
        this.empty = note();
        this.pager = new Pager(PAGE_ENTRIES, (start, end) => fill(this.list,
            ...this.shown.slice(start, end).map((entry, k) => this.item(entry, start + k))));
    }

    /** @param {Entry} entry @param {number} index */
    item({ station, title, detail, around }, index) {
        const open = () => this.open(station.id, around);
        const control = stationButton(station, `alarm-${index}`, open);
        return el("li", {}, control, el("div", {},
            el("strong", {}, ...phrases(title)), note(...phrases(detail))));
    }

    /** @param {Network} network */
    card(network) {
        const entries = entriesOf(network);
        /** @param {string} tab @param {number} [start] */
        const show = (tab, start = 0) => {
            this.tab = tab;
            this.shown = entries[tab];
            this.pager.show(this.shown.length, start < this.shown.length ? start : 0);
            fill(this.empty, this.shown.length === 0 && (tab === "now"
                ? "Nothing needs attention: no alarm is active, and no station is stale."
                : "No alarm has been cleared."));
        };
        const tabs = {
            now: { label: `Now (${whole(entries.now.length)})` },
            past: { label: `Cleared (${whole(entries.past.length)})` },
        };
        show(this.tab, this.pager.start);
        const section = card("alarms", "Alarms", this.list, this.empty, this.pager.element);
        section.prepend(el("div", { className: "spread" }, section.firstChild,
            el("div", { className: "segments", role: "radiogroup", ariaLabel: "Which alarms" },
                ...radios("alarms", tabs, show, this.tab))));
        return section;
    }
}
