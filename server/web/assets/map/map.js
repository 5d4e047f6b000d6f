import { card, el, note } from "../core/dom.js";
import { counted, fixed, lengthUnit, whole } from "../core/numbers.js";
import { axisNames } from "../fit/stations.js";
import { colour, Plot } from "../plot/chart.js";
import { mapAxes } from "./axes.js";
import { kindOf, kindsOf, NEW_POINT } from "./kinds.js";
import { Painter } from "./paint.js";

/** @param {Stations} stations @param {number} index */
function describe(stations, index) {
    const unit = lengthUnit(stations.length[index], stations.unit);
    return [
        `${stations.ids[index]} (${kindOf(stations, index).label})`,
        ...axisNames(stations).map((name, axis) =>
            `${name} ${fixed(stations.components[axis][index] * unit.factor, 2)} ${unit.name}`),
    ];
}

/** @param {Plan} plan @param {Stations} stations */
function datasetsOf(plan, stations) {
    const { marks } = plan;
    const radius = marks.length > 50 ? 2 : 3.5;
    return kindsOf(plan, stations).filter((kind) => kind !== NEW_POINT).map((kind) => ({
        data: marks.filter(({ index }) => kindOf(stations, index).label === kind.label),
        pointStyle: kind.shape,
        pointRadius: kind.shape === "circle" ? radius : radius + (kind.shape === "rectRot" ? 3 : 2),
        pointHitRadius: 8,
        borderColor: colour.bind(null, kind.ink),
        backgroundColor: colour.bind(null, kind.fill),
    }));
}

/** @param {Plan} plan @param {Stations} stations @param {boolean} withEllipses */
function explanation(plan, { ids, compass }, withEllipses) {
    const { marks, dots, fresh, freshCount } = plan;
    return note(
        `Arrows are ${compass ? "horizontal" : "x and y"} residuals, dashed if cut short. `,
        withEllipses && "Ellipses are 95% regions for source and target errors together, scaled " +
            "as the sigmas of the parameters are. The two start at one scale.",
        dots.length > 0 && ` Of ${whole(ids.length)} stations, the worst and a sample have ` +
            `arrows (${marks.length} in all), and ${whole(dots.length)} are dots.`,
        fresh.length < freshCount &&
            ` Of ${whole(freshCount)} new points, a sample of ${whole(fresh.length)} is drawn.`);
}

/** @param {Plan} plan @param {Stations} stations @param {boolean} withEllipses */
export function mapCard(plan, stations, withEllipses) {
    const count = counted(stations.ids.length, stations.noun);
    const plot = new Plot(`Map of ${count} and their residuals`);
    const oninput = () => Chart.getChart(plot.canvas)?.draw();
    const [arrows, ellipses] = ["arrows", "ellipses"].map((id) =>
        el("input", { id, type: "range", min: "-4", max: "4", step: "0.5", value: "0", oninput }));
    const zoom = () => ({
        arrows: 2 ** arrows.valueAsNumber,
        ellipses: withEllipses ? 2 ** ellipses.valueAsNumber : 0,
    });
    const datasets = datasetsOf(plan, stations);
    plot.draw({
        datasets,
        ...mapAxes(plan),
        tooltip: (kind, k) => describe(stations, datasets[kind].data[k].index),
        paint: (chart) => new Painter(chart, plan, stations, zoom()).paint(),
        annotate: (chart) => new Painter(chart, plan, stations, zoom()).annotate(),
    });
    const section = card("map", stations.noun === "point" ? "Map" : "Map of residuals",
        plot.element,
        el("div", { className: "spread legend" },
            el("span", {}, ...kindsOf(plan, stations).map(({ sign, label, ink }) =>
                el("span", { className: `ink-${ink}` }, `${sign} ${label}`))),
            el("span", { className: "actions" },
                el("label", {}, "Arrows", arrows),
                withEllipses && el("label", {}, "Ellipses", ellipses))),
        explanation(plan, stations, withEllipses));
    section.classList.add(plan.frame);
    return section;
}
