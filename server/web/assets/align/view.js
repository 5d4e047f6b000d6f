// What /v1/align adds to a fit: the user's file transformed, a report, and the new points.
import { button, card, el, fill, note, row, table } from "../core/dom.js";
import { counted, decimalsFor, fixed, length, lengthUnit, whole } from "../core/numbers.js";
import { Pager } from "../core/pager.js";
import { jobButtons, tableDownloads } from "../result/export.js";
import { call, problemOf } from "../service/client.js";
import { withOptions } from "../service/job.js";

const PAGE_ROWS = 20;

export const ALIGN_DOWNLOADS = [
    ...tableDownloads(["points", "residuals"]),
    { label: "Report as text", filename: "report.txt", options: { format: "text" } },
];

/** @param {Fit} fit */
export function alignFigures({ newPoints, worst_point: worst }) {
    return newPoints && {
        "New points": whole(newPoints.ids.length),
        ...worst && { "Worst predicted error": length(worst.rms, newPoints.unit) },
    };
}

/** The map as it stands, on its own background, since paper is white in either colour scheme. */
function copyOfMap() {
    const map = document.querySelector("#map canvas");
    if (!(map instanceof HTMLCanvasElement)) {
        return null;
    }
    const copy = el("canvas", { width: map.width, height: map.height });
    const pen = /** @type {CanvasRenderingContext2D} */ (copy.getContext("2d"));
    pen.fillStyle = getComputedStyle(map).getPropertyValue("--card");
    pen.fillRect(0, 0, map.width, map.height);
    pen.drawImage(map, 0, 0);
    return copy;
}

/**
 * The sheet is in the document only while it is printed, so it cannot outlive its result.
 * @param {Job} job
 */
async function printReport(job) {
    const report = await (await call(withOptions(job, { format: "text" }), "file")).text();
    const sheet = el("article", { id: "report" },
        el("h1", {}, "Transformation report"), el("pre", {}, report), copyOfMap());
    document.getElementById(sheet.id)?.remove();
    document.body.append(sheet);
    addEventListener("afterprint", () => sheet.remove(), { once: true });
    print();
}

/** @param {Job} job */
export function deliveryCard(job) {
    const name = job.parts[0].name ? job.parts[0].file.name : "points.txt";
    const filename = name.replace(/\.gz$/i, "").replace(/(\.[^.]*)?$/, "-aligned$1");
    const [actions, problem] = jobButtons(job,
        [{ label: `Download ${filename}`, filename, options: { format: "input" } }]);
    actions.firstElementChild?.classList.add("primary");
    actions.append(button("Print the report", () => {
        fill(problem);
        printReport(job).catch((error) => fill(problem, problemOf(error).detail));
    }));
    return el("section", { id: "delivery", className: "card", ariaLabel: "Your file" },
        el("div", { className: "spread" }, actions,
            note("The download is your own file, with only its coordinates changed.")),
        problem);
}

/** @param {Fit} fit */
export function newPointsCard({ newPoints, worst_point: worst }) {
    if (!newPoints) {
        return card("points", "New points",
            note("The file is too large to list them here. The download has them all."));
    }
    const { ids, columns, rms } = newPoints;
    const unit = lengthUnit(worst?.rms ?? 0, newPoints.unit);
    const decimals = decimalsFor((worst?.rms ?? 0) * unit.factor, 1);
    const body = el("tbody");
    const pager = new Pager(PAGE_ROWS, (start, end) =>
        fill(body, ...ids.slice(start, end).map((id, k) => row(el("bdi", {}, id),
            ...columns.map((column) => fixed(column.values[start + k], column.decimals)),
            fixed(rms[start + k] * unit.factor, decimals)))));
    pager.show(ids.length);
    return card("points", "New points",
        note(ids.length === 0 ? "There are none: every point of the source is control."
            : `The source has ${counted(ids.length, "point")} that the control lacks. The ` +
                "predicted error is the rms that is due to the transform and to the point."),
        ids.length > 0 && table(
            ["Point", ...columns.map(({ title }) => title), `Error (${unit.name})`], body),
        pager.element);
}
