// How the fit converged, beside every other method if that is asked for.
import { card, el, fill, note, radios, row, table } from "../core/dom.js";
import { counted, rangeOf, rounded } from "../core/numbers.js";
import { plainName, withoutPlace } from "../core/words.js";
import { axis, colour, Plot } from "../plot/chart.js";
import { call, problemOf } from "../service/client.js";
import { withOptions } from "../service/job.js";

/** @type {Record<string, {label: string, title: string}>} */
const QUANTITIES = {
    cost: { label: "Cost", title: "Cost J" },
    step: { label: "Step", title: "Step (sigmas)" },
};

/** @type {import("chart.js").PointStyle[]} */
const SHAPES = ["circle", "rect", "triangle", "rectRot", "crossRot", "star", "cross", "dash"];
const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3]];
const WIDEST_LINEAR_RATIO = 100;

/** @param {Fit} fit @param {number} k @param {"cost" | "step"} quantity */
function lineOf({ method, convergence }, k, quantity) {
    const ink = () => colour(`series-${k % SHAPES.length}`);
    return {
        label: plainName(method),
        // No step leads to the starting point.
        data: convergence.history.slice(quantity === "step" ? 1 : 0)
            .map((entry) => ({ x: entry.iteration, y: entry[quantity] ?? NaN })),
        showLine: true,
        clip: 8,
        borderColor: ink,
        backgroundColor: k === 0 ? ink : "transparent",
        borderWidth: 1.75,
        borderDash: DASHES[k % DASHES.length],
        pointStyle: SHAPES[k % SHAPES.length],
        pointRadius: k === 0 ? 4 : 6,
    };
}

/**
 * @param {Fit[]} fits
 * @param {"cost" | "step"} quantity
 * @returns {import("../plot/chart.js").Config}
 */
function configOf(fits, quantity) {
    const datasets = fits.map((fit, k) => lineOf(fit, k, quantity));
    const values = datasets.flatMap(({ data }) => data.map(({ y }) => y)).filter((y) => y > 0);
    const [low, high] = rangeOf(values);
    const x = axis("Iteration", (k) => (Number.isInteger(k) ? String(k) : null));
    const y = axis(QUANTITIES[quantity].title, (value) => rounded(value, 6));
    return {
        datasets,
        x: { ...x, min: 0, suggestedMax: 1 },
        // The least range keeps rounding from looking like progress.
        y: high > WIDEST_LINEAR_RATIO * low ? { ...y, type: "logarithmic" }
            : { ...y, suggestedMin: low * 0.999, suggestedMax: high * 1.001 },
        legend: fits.length > 1,
        tooltip: (line, k) => `${datasets[line].label}: ${rounded(datasets[line].data[k].y, 10)}`,
    };
}

/** @param {Convergence} convergence */
function outcomeOf({ converged, reason, iterations }) {
    const steps = counted(iterations, "iteration");
    if (reason === "direct") {
        return "solved directly";
    }
    return converged ? `converged in ${steps}` : `not converged after ${steps}`;
}

/** @param {Fit} fit */
function methodRow({ method, convergence, statistics }) {
    return row(plainName(method), rounded(statistics.cost, 10), outcomeOf(convergence));
}

/** @param {Job} job @param {Fit} fit @param {string[]} methods */
export function convergenceCard(job, fit, methods) {
    const plot = new Plot(`${plainName(fit.method)}: ${outcomeOf(fit.convergence)}`);
    const body = el("tbody");
    const comparison = table(["Method", "Final cost", "Outcome"], body);
    const overlay = el("input", { id: "overlay", type: "checkbox" });
    const fits = [fit];
    /** @type {"cost" | "step"} */
    let quantity = "cost";

    function draw() {
        comparison.hidden = !overlay.checked;
        plot.draw(configOf(overlay.checked ? fits : [fit], quantity));
    }

    async function runOthers() {
        fill(body, methodRow(fit));
        for (const method of methods.filter((name) => name !== fit.method)) {
            if (!body.isConnected) {
                return;
            }
            try {
                fits.push(await call(withOptions(job, { method, residuals: "false" }), "fit"));
                body.append(methodRow(fits[fits.length - 1]));
                draw();
            } catch (error) {
                body.append(row(plainName(method), "–", withoutPlace(problemOf(error).detail)));
            }
        }
    }

    overlay.addEventListener("change", draw);
    overlay.addEventListener("change", runOthers, { once: true });
    draw();
    return card("convergence", "Convergence",
        el("div", { className: "spread" },
            el("div", { className: "segments", role: "radiogroup", ariaLabel: "Quantity" },
                ...radios("quantity", QUANTITIES, (key) => {
                    quantity = /** @type {typeof quantity} */ (key);
                    draw();
                })),
            el("label", {}, overlay, "Compare all methods")),
        plot.element,
        note(`${plot.description}. The cost is half the weighted sum of squared residuals.`),
        comparison);
}
