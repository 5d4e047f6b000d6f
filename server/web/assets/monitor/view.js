// The result of /v1/monitor.
import { card, el, fill, note } from "../core/dom.js";
import { counted, day, length, whole } from "../core/numbers.js";
import { Pager } from "../core/pager.js";
import { listed } from "../core/words.js";
import { releaseCharts } from "../plot/chart.js";
import { exportCard, tableDownloads } from "../result/export.js";
import { summaryCard } from "../result/summary.js";
import { trackFigures } from "./plot.js";

const PAGE_STATIONS = 6;

const BADGES = {
    moved: "◆ Moved",
    flagged: "◇ Flagged earlier",
    untested: "? Not tested",
    stable: "● No movement found",
};

const TABLES = ["displacements", "velocities", "epochs"];

/** @param {Track[]} tracks @returns {Verdict} */
function verdictOn(tracks) {
    const [moved, flagged, untested] = ["moved", "flagged", "untested"].map((wanted) =>
        tracks.filter(({ state }) => state === wanted).map(({ id }) => id));
    const sentences = Object.entries({
        "Displaced at their latest epoch": moved,
        "Flagged at an earlier epoch only": flagged,
        "Could not be tested": untested,
    }).filter(([, ids]) => ids.length > 0).map(([what, ids]) => `${what}: ${listed(ids)}.`);
    if (moved.length > 0) {
        const headline = `${whole(moved.length)} of ${counted(tracks.length, "station")} moved`;
        return { level: "bad", headline, sentences };
    }
    if (untested.length === tracks.length) {
        return { level: "doubt", headline: "No station could be tested", sentences };
    }
    const level = sentences.length > 0 ? "doubt" : "good";
    return { level, headline: "No station is displaced at its latest epoch", sentences };
}

/** @param {Track} track @param {number[]} span */
function trackSection(track, span) {
    const { id, state, moved, times, latest, unit } = track;
    const flags = moved.reduce((sum, flag) => sum + flag, 0);
    return el("section", { className: `track ${state}` },
        el("header", {},
            el("h3", {}, el("bdi", {}, id)),
            el("span", { className: "badge" }, BADGES[state]),
            note(`Latest displacement ${length(latest, unit)}. `, flags > 0 &&
                `Flagged in ${whole(flags)} of ${counted(times.length, "epoch")}, ` +
                `first on ${day(times[moved.indexOf(1)])}.`)),
        el("div", { className: "components" }, ...trackFigures(track, span)));
}

/** @param {Track[]} tracks @param {number[]} span */
function tracksCard(tracks, span) {
    const list = el("div");
    const pager = new Pager(PAGE_STATIONS, (start, end) => {
        fill(list, ...tracks.slice(start, end).map((track) => trackSection(track, span)));
        releaseCharts();
    });
    pager.show(tracks.length);
    return card("tracks", "Displacements",
        el("div", { className: "spread" },
            note("Each epoch minus the transformed reference. Bars are ± 1 sigma, and ◆ marks " +
                "a displacement that is significant. Each station has its own scale."),
            pager.element),
        list);
}

/** @param {Job} job @param {Series} series @param {Child} inputs their card */
export function seriesCards(job, { epochs, tracks, warnings }, inputs) {
    const times = Float64Array.from(epochs.filter(({ status }) => status === "ok"),
        ({ time }) => Date.parse(time ?? "")).sort();
    const span = [times[0], times[times.length - 1]];
    const figures = {
        "Stations": whole(tracks.length),
        "Epochs fitted": `${whole(times.length)} of ${whole(epochs.length)}`,
        ...times.length > 0 && { From: day(span[0]), To: day(span[1]) },
    };
    return [
        summaryCard(verdictOn(tracks), figures, warnings),
        inputs,
        tracks.length > 0 && tracksCard(tracks, span),
        exportCard(job, tableDownloads(TABLES)),
    ];
}
