// Chart.js, in the page's colours.
import { el } from "../core/dom.js";

/**
 * `paint` draws beneath the points, and `annotate` over them.
 * @typedef {import("chart.js").Chart} AnyChart
 * @typedef {{datasets: import("chart.js").ChartDataset<"scatter">[], x: object, y: object,
 *            tooltip: (dataset: number, point: number) => string | string[],
 *            click?: (dataset: number, point: number) => void,
 *            legend?: boolean, layout?: object, paint?: (chart: AnyChart) => void,
 *            annotate?: (chart: AnyChart) => void}} Config
 */

/** @type {Set<Plot>} */
const plots = new Set();

/**
 * One of the style sheet's colours, in the present scheme.
 * @param {string} name
 */
export function colour(name) {
    return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** @param {string} title @param {(value: number) => string | null} label null drops the tick */
export function axis(title, label) {
    return {
        type: "linear",
        title: { display: title !== "", text: title },
        grid: { color: () => colour("grid"), drawBorder: false, tickLength: 5 },
        ticks: { callback: label, maxRotation: 0, maxTicksLimit: 7, includeBounds: false },
    };
}

/** @param {Config} config @returns {import("chart.js").ChartOptions<"scatter">} */
function optionsOf({ x, y, tooltip, click, legend = false, layout = {} }) {
    return {
        animation: false,
        maintainAspectRatio: false,
        scales: { x, y },
        layout,
        ...click && {
            interaction: { mode: "nearest", intersect: true },
            onClick: (_, [hit]) => hit && click(hit.datasetIndex, hit.index),
            onHover: (_, hits, { canvas }) => canvas.classList.toggle("pointing", hits.length > 0),
        },
        plugins: {
            legend: { display: legend, position: "bottom", labels: { usePointStyle: true } },
            tooltip: {
                displayColors: false,
                callbacks: { label: (item) => tooltip(item.datasetIndex, item.dataIndex) },
            },
        },
    };
}

export class Plot {
    /** @param {string} description for those who cannot see it */
    constructor(description) {
        this.description = description;
        this.canvas = el("canvas", { role: "img", ariaLabel: description });
        this.element = el("div", { className: "plot" }, this.canvas);
        this.redraw = () => {};
    }

    /**
     * Waits until the caller has put the plot in the document.
     * @param {Config} config
     */
    draw(config) {
        this.redraw = () => this.draw(config);
        queueMicrotask(() => {
            Chart.getChart(this.canvas)?.destroy();
            Chart.defaults.color = colour("muted");
            Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
            plots.add(this);
            new Chart(this.canvas, {
                type: "scatter",
                data: { datasets: config.datasets },
                options: optionsOf(config),
                plugins: [{
                    id: "paint",
                    beforeDatasetsDraw: (chart) => config.paint?.(chart),
                    afterDatasetsDraw: (chart) => config.annotate?.(chart),
                }],
            });
        });
    }
}

/** Chart.js holds on to a chart until it is destroyed. */
export function releaseCharts() {
    for (const plot of plots) {
        if (!plot.canvas.isConnected) {
            Chart.getChart(plot.canvas)?.destroy();
            plots.delete(plot);
        }
    }
}

matchMedia("(prefers-color-scheme: dark)").onchange = () => plots.forEach((plot) => plot.redraw());
