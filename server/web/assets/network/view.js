// The result of /v1/series, for an upload or a watched folder.
import { counted, whole } from "../core/numbers.js";
import { listed } from "../core/words.js";
import { summaryCard } from "../result/summary.js";
import { AlarmList } from "./alarms.js";
import { NetworkMap } from "./map.js";
import { STATES, when } from "./network.js";
import { StationPanel } from "./station.js";
import { StationTable } from "./table.js";

export const NETWORK_TABLES = ["stations", "alarms", "steps", "velocities", "positions"];

/** @param {Network} network @param {string} wanted */
function idsIn({ stations }, wanted) {
    return stations.filter(({ state }) => state === wanted).map(({ id }) => id);
}

/** @param {Network} network @returns {Verdict} */
function verdictOn(network) {
    const [alarm, stale, learning, ok] = Object.keys(STATES).map((state) => idsIn(network, state));
    const sentences = Object.entries({
        "In alarm": alarm,
        "No recent data": stale,
        "Too few readings to judge": learning,
    }).filter(([, ids]) => ids.length > 0).map(([what, ids]) => `${what}: ${listed(ids)}.`);
    if (alarm.length > 0) {
        const all = counted(network.stations.length, "station");
        return { level: "bad", headline: `${whole(alarm.length)} of ${all} in alarm`, sentences };
    }
    if (ok.length === 0) {
        return { level: "doubt", headline: "No station can be judged yet", sentences };
    }
    const level = sentences.length > 0 ? "doubt" : "good";
    return { level, headline: "No reporting station is in alarm", sentences };
}

/** @param {Network} network */
function figuresOf(network) {
    return {
        ...Object.fromEntries(Object.entries(STATES).map(([state, { label }]) =>
            [label, whole(idsIn(network, state).length)])),
        ...network.stations.length > 0 && { "Newest data": when(network, network.newest) },
    };
}

/** What the user has opened and chosen lasts from one analysis to the next. */
export class NetworkView {
    /** @param {() => void} [changed] called when the open station or its range does */
    constructor(changed = () => {}) {
        /** @type {{network: Network, feed: import("./feeds.js").Feed} | null} */
        this.source = null;
        /** The station that the user opened. Until there is one, the most urgent is open. */
        this.chosen = "";
        this.panel = new StationPanel(changed);
        this.map = new NetworkMap((id) => this.choose(id));
        this.alarms = new AlarmList((id, around) => this.choose(id, around));
        this.table = new StationTable((id) => this.choose(id));
    }

    /** @param {Network} network @param {import("./feeds.js").Feed} feed */
    cards(network, feed) {
        const summary = summaryCard(verdictOn(network), figuresOf(network), network.warnings);
        const { timeline, shown } = this.panel;
        this.source = { network, feed };
        if (network.stations.length === 0) {
            return [summary];
        }
        // A range that reaches the latest reading follows new ones.
        const following = shown && timeline.range[1] >= shown.station.last;
        this.open((station) => {
            const later = following && station.id === shown.station.id
                ? station.last - shown.station.last : 0;
            timeline.zoomTo(timeline.zoomed?.map((time) => time + later) ?? null);
        });
        return [summary, this.map.card(network), this.alarms.card(network), this.panel.element,
            this.table.card(network)];
    }

    /** @param {(station: NetworkStation) => void} zoom */
    open(zoom) {
        if (this.source) {
            const { network, feed } = this.source;
            const { stations } = network;
            const station = stations.find(({ id }) => id === this.chosen) ?? stations[0];
            this.map.selected = station.id;
            this.panel.open(network, station, feed, () => zoom(station));
        }
    }

    /**
     * With no event to show, the dates stay, so that stations can be compared.
     * @param {string} id
     * @param {number[]} [around]
     */
    choose(id, around) {
        const { panel } = this;
        this.chosen = id;
        this.open(() =>
            (around ? panel.zoomAround(around) : panel.timeline.zoomTo(panel.timeline.zoomed)));
        this.map.repaint();
        panel.element.focus({ preventScroll: true });
        panel.element.scrollIntoView({ block: "nearest" });
    }
}
