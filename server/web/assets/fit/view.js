// The result of /v1/estimate, and of /v1/align.
import { ALIGN_DOWNLOADS, alignFigures, deliveryCard, newPointsCard } from "../align/view.js";
import { card, el, note } from "../core/dom.js";
import { whole } from "../core/numbers.js";
import { listed } from "../core/words.js";
import { mapCard } from "../map/map.js";
import { exportCard } from "../result/export.js";
import { inputsCard } from "../result/inputs.js";
import { summaryCard } from "../result/summary.js";
import { call } from "../service/client.js";
import { withOptions } from "../service/job.js";
import { blocksCard } from "./blocks.js";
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

/** @param {Fit} fit @param {boolean} aligning if so, the source's are the new points */
function unmatchedList({ unmatched }, aligning) {
    const sides = Object.entries(unmatched ?? {})
        .filter(([side, ids]) => ids.length > 0 && !(aligning && side === "source"));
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
     * @param {{alpha: number, methods: string[], refit: (exclude: string[]) => void,
     *          corrector: import("../result/inputs.js").Corrector}} context
     */
    cards(job, fit, { alpha, methods, refit, corrector }) {
        const { stations, plan, statistics } = fit;
        const aligning = job.route === "align";
        const verdict = verdictOn(fit, alpha, job.options.noise);
        const map = stations && plan && mapCard(plan, stations, knowsNoise(fit, job.options.noise));
        return [
            summaryCard(verdict, { ...figuresOf(fit), ...alignFigures(fit) }, fit.warnings,
                unmatchedList(fit, aligning)),
            aligning && deliveryCard(job),
            inputsCard(fit.inputs, corrector),
            parametersCard(fit),
            map ?? card("map", "Map and residuals", note(
                `These are shown for up to ${whole(MOST_DETAILED_PAIRS)} pairs. ` +
                "The residuals can still be downloaded.")),
            blocksCard(fit),
            stations && this.residuals.card(stations, statistics.rms, job.exclude ?? [], refit),
            aligning ? newPointsCard(fit) : convergenceCard(job, fit, methods),
            exportCard(job, aligning ? ALIGN_DOWNLOADS : TABLES),
        ];
    }
}
