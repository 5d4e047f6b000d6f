// The result of /v1/estimate.
import { card, el, note } from "../core/dom.js";
import { whole } from "../core/numbers.js";
import { listed } from "../core/words.js";
import { mapCard } from "../map/map.js";
import { exportCard } from "../result/export.js";
import { summaryCard } from "../result/summary.js";
import { call } from "../service/client.js";
import { withOptions } from "../service/job.js";
import { convergenceCard } from "./convergence.js";
import { parametersCard } from "./parameters.js";
import { ResidualTable } from "./residuals.js";
import { figuresOf, knowsNoise, verdictOn } from "./verdict.js";

/** A pair's details are up to 800 bytes, and a browser's longest string is about 500 MB. */
const MOST_DETAILED_PAIRS = 250e3;
/** Input below this size has too few pairs to be worth counting first. */
const SMALL_BYTES = 4e6;
const MOST_LISTED = 500;

const TABLES = [{
    label: "Residuals as CSV",
    filename: "residuals.csv",
    options: { format: "csv", residuals: "true" },
}];

/** @param {Job} job @param {AbortSignal} signal */
export async function fetchFit(job, signal) {
    /** @param {string} wanted */
    const ask = (wanted) =>
        call(withOptions(job, { residuals: wanted, details: wanted }), "fit", signal);
    const bytes = job.parts.reduce((sum, { file }) => sum + file.size, 0);
    const brief = bytes > SMALL_BYTES ? await ask("false") : null;
    return brief && brief.statistics.pairs > MOST_DETAILED_PAIRS ? brief : ask("true");
}

/** @param {Fit} fit */
function unmatchedList({ unmatched }) {
    const sides = Object.entries(unmatched ?? {}).filter(([, ids]) => ids.length > 0);
    return sides.length > 0 && el("details", { id: "unmatched" },
        el("summary", {}, "Unmatched stations"),
        ...sides.map(([side, ids]) => note(`Only in the ${side}: ${listed(ids, MOST_LISTED)}.`)));
}

export class FitView {
    constructor() {
        this.residuals = new ResidualTable();
    }

    /**
     * @param {Job} job
     * @param {Fit} fit
     * @param {{alpha: number, methods: string[], refit: (exclude: string[]) => void}} context
     */
    cards(job, fit, { alpha, methods, refit }) {
        const { stations, plan, statistics } = fit;
        const verdict = verdictOn(fit, alpha, job.options.noise);
        const map = stations && plan && mapCard(plan, stations, knowsNoise(fit, job.options.noise));
        return [
            summaryCard(verdict, figuresOf(fit), fit.warnings, unmatchedList(fit)),
            parametersCard(fit),
            map ?? card("map", "Map and residuals", note(
                `These are shown for up to ${whole(MOST_DETAILED_PAIRS)} pairs. ` +
                "The residuals can still be downloaded.")),
            stations && this.residuals.card(stations, statistics.rms, job.exclude ?? [], refit),
            convergenceCard(job, fit, methods),
            exportCard(job, TABLES),
        ];
    }
}
