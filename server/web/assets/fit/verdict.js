// What a fit's statistics mean, in words.
import { counted, length, probability, rounded, whole } from "../core/numbers.js";
import { listed } from "../core/words.js";

/** @typedef {{fit: Fit, failed: boolean, warned: (code: string) => boolean}} Evidence */

/**
 * The first that holds is the verdict.
 * @type {[Verdict["level"], string, (of: Evidence) => boolean][]}
 */
const FINDINGS = [
    ["bad", "The fit did not converge: do not use it", ({ fit }) => !fit.convergence.converged],
    ["bad", "The points look mirrored: check the axes", ({ warned }) => warned("mirrored")],
    ["bad", "The axes look swapped: check their order", ({ warned }) => warned("swapped_axes")],
    ["doubt", "The stations move as several blocks", ({ fit }) => Boolean(fit.blocks)],
    ["doubt", "This fit cannot be checked", ({ fit }) => fit.statistics.redundancy === 0],
    ["bad", "The fit is worse than the stated uncertainties allow", ({ failed }) => failed],
    ["bad", "The fit is poor", ({ warned }) => warned("poor_fit")],
    ["doubt", "Some stations do not fit the others", ({ fit }) => fit.statistics.outliers > 0],
    ["doubt", "Fitted, with no uncertainties to test against",
        ({ fit }) => fit.statistics.p_value === null],
    ["good", "The fit agrees with the stated uncertainties", () => true],
];

/**
 * Whether the covariances are known to rest on stated uncertainties or on the residuals. With
 * neither, the daemon takes them to be the identity.
 * @param {Fit} fit
 * @param {string} [noise]
 */
export function knowsNoise({ statistics }, noise) {
    return statistics.redundancy > 0 && (statistics.p_value !== null || noise !== "given");
}

/** @param {Fit} fit @param {string} [noise] */
function aboutNoise(fit, noise) {
    const { redundancy, p_value: p, variance_factor: factor } = fit.statistics;
    const assumption = `the sigmas assume 1 ${fit.units?.length ?? "m"} on each coordinate.`;
    if (redundancy === 0) {
        return "There are only just enough stations, so an error in one would not show. " +
            `If no uncertainties were given, ${assumption}`;
    }
    if (!knowsNoise(fit, noise)) {
        return `No uncertainties were given, so ${assumption}`;
    }
    if (p === null || factor === null) {
        return "The sigmas of the parameters come from the residuals alone.";
    }
    return `The residuals are ${rounded(Math.sqrt(factor), 2)} times the size that the ` +
        "uncertainties predict.";
}

/** @param {Stations} stations @param {number} alpha */
function aboutOutliers({ ids, worstFirst, outlier, weight, noun }, alpha) {
    const found = [...worstFirst.filter((index) => outlier[index])];
    const used = found.filter((index) => weight[index] > 0).length;
    if (found.length === 0) {
        return `No single ${noun} stands out.`;
    }
    const byChance = Math.floor(alpha * ids.length);
    return `${counted(found.length, "outlier")}: ${listed(found.map((index) => ids[index]))}. ` +
        (byChance > 0 ? `Chance alone can flag about ${whole(byChance)}. ` : "") +
        (used === 0 ? `The fit leaves ${found.length > 1 ? "them" : "it"} out.`
            : `The fit still uses ${whole(used)}: untick outliers, or choose a robust option.`);
}

/**
 * @param {Fit} fit
 * @param {number} alpha the level of the tests
 * @param {string} [noise]
 * @returns {Verdict}
 */
export function verdictOn(fit, alpha, noise) {
    const { stations, statistics, warnings } = fit;
    /** @type {Evidence} */
    const evidence = {
        fit,
        failed: statistics.p_value !== null && statistics.p_value < alpha,
        warned: (code) => warnings.some((warning) => warning.code === code),
    };
    const [[level, headline]] = FINDINGS.filter(([, , holds]) => holds(evidence));
    const tested = stations?.p.some(Number.isFinite) || statistics.outliers > 0;
    const outliers = stations && tested ? [aboutOutliers(stations, alpha)] : [];
    /** @param {string} text */
    const worded = (text) => text.replace("station", stations?.noun ?? "station");
    const sentences = [...outliers, worded(aboutNoise(fit, noise))];
    return { level, headline: worded(headline), sentences };
}

/** @param {Fit} fit */
export function figuresOf({ statistics, stations, units }) {
    const { pairs, pairs_used: used } = statistics;
    const tested = statistics.p_value !== null;
    return {
        [stations?.noun === "point" ? "Control used" : "Stations used"]:
            used === pairs ? whole(used) : `${whole(used)} of ${whole(pairs)}`,
        "RMS residual": length(statistics.rms, units?.length ?? "m"),
        "Redundancy": whole(statistics.redundancy),
        ...tested && {
            "Variance factor": rounded(statistics.variance_factor, 4),
            "Global test, p": probability(statistics.p_value),
        },
    };
}
