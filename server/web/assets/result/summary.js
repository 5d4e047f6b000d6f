import { el } from "../core/dom.js";
import { plainName } from "../core/words.js";

/** Each level has a sign as well as a colour. */
const SIGNS = { good: "✓", doubt: "?", bad: "!" };

/** @param {Warning} warning */
function warningItem({ code, message }) {
    return el("li", {}, el("strong", {}, `Warning: ${plainName(code).toLowerCase()}. `), message);
}

/**
 * The verdict, the main figures and the warnings.
 * @param {Verdict} verdict
 * @param {Record<string, string>} figures
 * @param {Warning[]} warnings
 * @param {Child} [more]
 */
export function summaryCard({ level, headline, sentences }, figures, warnings, more) {
    const shown = level === "good" && warnings.length > 0 ? "doubt" : level;
    return el("section", { id: "verdict", className: `card ${shown}` },
        el("div", { className: "headline" },
            el("span", { className: "sign", ariaHidden: "true" }, SIGNS[shown]),
            el("div", {}, el("h2", {}, headline), el("p", {}, sentences.join(" ")))),
        el("dl", { className: "figures" }, ...Object.entries(figures).map(([name, value]) =>
            el("div", {}, el("dt", {}, name), el("dd", {}, value)))),
        warnings.length > 0 && el("ul", { id: "warnings" }, ...warnings.map(warningItem)),
        more);
}
