// The networks that the daemon watches: their list, and one of them kept up to date.
import { byId, card, el, fill, keepingFocus, note } from "../core/dom.js";
import { counted, day, whole } from "../core/numbers.js";
import { plainName } from "../core/words.js";
import { copyable } from "../result/copy.js";
import { downloadButtons } from "../result/export.js";
import { inputsCard } from "../result/inputs.js";
import { get, problemOf } from "../service/client.js";
import { networkPath, watchedFeed } from "./feeds.js";
import { networkOf, STATES } from "./network.js";
import { NETWORK_TABLES, NetworkView } from "./view.js";

const POLL_MS = 5e3;
/** A daemon that accepts a request and never answers must not look like a quiet network. */
const PATIENCE_MS = 30e3;

/** @returns {Promise<WatchedNetwork[]>} */
async function fetchList() {
    return (await (await get("v1/networks", {}, PATIENCE_MS)).json()).networks;
}

/** @param {WatchedNetwork} network @param {Child[]} more */
function linkTo({ name, status, alarm, stale }, ...more) {
    const state = alarm > 0 ? "alarm" : "stale";
    const count = alarm || stale;
    const news = status === "failed" ? "! failed"
        : count > 0 && `${STATES[state].sign} ${whole(count)} ${STATES[state].label.toLowerCase()}`;
    const href = `?network=${encodeURIComponent(name)}`;
    return el("a", { id: `network-${name}`, href, className: state },
        el("strong", {}, el("bdi", {}, name)), news && el("span", { className: "badge" }, news),
        ...more);
}

/** Lists the watched networks on the opening page, if there are any. */
export async function offerNetworks() {
    const networks = await fetchList().catch(({ problem }) => {
        // The daemon has not been through its folders yet.
        if (problem?.status === 503) {
            setTimeout(offerNetworks, POLL_MS);
        }
        return [];
    });
    byId("watched").hidden = networks.length === 0;
    fill(byId("networks"), ...networks.map((network) => linkTo(network, note(network.newest
        ? `${counted(network.stations, "station")}, up to ${day(Date.parse(network.newest))}`
        : network.detail ?? "No data yet"))));
}

/** The address holds the network, the open station and its dates, so that it can be shared. */
export class Watch {
    /** @param {URLSearchParams} address @param {(cards: Child[]) => void} show */
    constructor(address, show) {
        const range = ["from", "to"].map((name) => Date.parse(address.get(name) ?? ""));
        this.name = address.get("network") ?? "";
        this.show = show;
        this.tag = "";
        /** When the daemon last answered. */
        this.heard = "";
        this.view = new NetworkView(() => this.writeAddress());
        this.view.chosen = address.get("station") ?? "";
        this.view.panel.timeline.zoomed = range[0] < range[1] ? range : null;
        this.links = el("nav", { ariaLabel: "Watched networks" });
        this.state = el("small", { id: "heard" });
        this.problem = el("div", { className: "problem", role: "alert" });
        this.share = el("div");
        document.body.classList.add("watching");
        byId("output").prepend(el("div", { id: "watch" },
            el("div", { className: "spread" }, this.links, this.state), this.problem));
    }

    async poll() {
        try {
            await this.refresh();
            this.heard = new Date().toLocaleTimeString("en-GB");
            fill(this.state, `Refreshes itself. Checked at ${this.heard}.`);
            fill(this.problem);
        } catch (error) {
            const { detail, status } = problemOf(error);
            const text = (this.heard ? `Not refreshed since ${this.heard}. ` : "") + detail;
            fill(this.state);
            document.title = `(?) ${this.name} – Helmert`;
            if (this.problem.textContent !== text) {
                fill(this.problem, text);
            }
            // The user has declined to give a token, and is not asked over and over.
            if (status === 401) {
                return;
            }
        }
        setTimeout(() => this.poll(), POLL_MS);
    }

    async refresh() {
        const networks = await fetchList();
        keepingFocus(() => fill(this.links, ...networks.map((each) => Object.assign(linkTo(each),
            { ariaCurrent: each.name === this.name ? "page" : null }))));
        // Readings that could not be fetched are tried again, changed or not.
        const current = this.tag && !this.view.panel.problem.textContent;
        const response = await get(networkPath(this.name),
            current ? { "If-None-Match": this.tag } : {}, PATIENCE_MS);
        if (response.status !== 304) {
            const network = networkOf(await response.json());
            this.tag = response.headers.get("ETag") ?? "";
            keepingFocus(() => this.show([...this.view.cards(network, watchedFeed(this.name)),
                inputsCard(network.inputs), this.exportCard()]));
        }
        const alarms = this.view.source?.network.stations
            .filter(({ state }) => state === "alarm").length;
        document.title = `${alarms ? `(${alarms}) ` : ""}${this.name} – Helmert`;
    }

    writeAddress() {
        const { chosen, map, panel: { timeline: { zoomed } } } = this.view;
        const [from, to] = (zoomed ?? []).map((time) =>
            `${new Date(time).toISOString().slice(0, 19)}Z`);
        // A station that has been zoomed is the user's choice too.
        this.view.chosen = chosen || (zoomed ? map.selected : "");
        const query = new URLSearchParams({
            network: this.name,
            ...this.view.chosen && { station: map.selected },
            ...zoomed && { from, to },
        });
        history.replaceState(null, "", `?${String(query).replace(/%3A/g, ":")}`);
        fill(this.share, copyable("address", "address", location.href));
    }

    exportCard() {
        return card("export", "Share or download", this.share,
            ...downloadButtons(NETWORK_TABLES.map((table) => ({
                label: `${plainName(table)} as CSV`,
                filename: `${this.name}-${table}.csv`,
                content: async () =>
                    (await get(`${networkPath(this.name)}?format=csv&table=${table}`)).blob(),
            }))));
    }
}
