// The arrows, ellipses and scales on the map.
import { length, roundBelow } from "../core/numbers.js";
import { colour } from "../plot/chart.js";
import { arrowShare, KEY_HEIGHT } from "./axes.js";
import { paintNames } from "./names.js";
import { drawArrow, drawEllipse, drawText } from "./shapes.js";

/** Less than this many metres is rounding, which is not to be magnified. */
const SMALLEST_REACH = 1e-6;

/**
 * How far most arrows and ellipses reach, in metres.
 * @param {Plan} plan
 * @param {Stations} stations
 */
function usualReach({ marks }, { outlier }) {
    const good = marks.filter(({ index }) => !outlier[index]);
    const reaches = Float64Array.from(good.length > 0 ? good : marks,
        ({ arrow, ellipse }) => Math.max(Math.hypot(...arrow) || 0, ellipse.major)).sort();
    return Math.max(reaches[Math.floor(0.7 * reaches.length)], SMALLEST_REACH);
}

/** One painting of the map. At equal zooms, arrows and ellipses have one scale. */
export class Painter {
    /**
     * @param {import("../plot/chart.js").AnyChart} chart
     * @param {Plan} plan
     * @param {Stations} stations
     * @param {{arrows: number, ellipses: number}} zoom
     */
    constructor(chart, plan, stations, zoom) {
        const side = Math.min(chart.chartArea.width, chart.chartArea.height);
        const pixelsPerMetre = side * arrowShare(plan) / usualReach(plan, stations);
        this.chart = chart;
        this.pen = chart.ctx;
        this.plan = plan;
        this.stations = stations;
        this.arrowScale = zoom.arrows * pixelsPerMetre;
        this.ellipseScale = zoom.ellipses * pixelsPerMetre;
        this.longestArrow = side * 0.22 * Math.max(Math.sqrt(zoom.arrows), 1);
        this.inks = Object.fromEntries(["accent", "bad", "muted", "text", "card", "edge", "ellipse"]
            .map((name) => [name, colour(name)]));
    }

    paint() {
        const { left, top, width, height } = this.chart.chartArea;
        const frame = new Path2D(`M${left} ${top}h${width}v${height}h${-width}Z`);
        this.pen.save();
        this.pen.clip(frame);
        this.pen.strokeStyle = this.inks.edge;
        this.pen.stroke(frame);
        this.paintDots();
        this.plan.marks.forEach((mark) => this.paintEllipse(mark));
        this.plan.marks.forEach((mark) => this.paintArrow(mark));
        this.pen.restore();
    }

    annotate() {
        paintNames(this);
        this.paintKey();
    }

    /** @param {{x: number, y: number}} place */
    pixelOf({ x, y }) {
        const { scales } = this.chart;
        return { x: scales.x.getPixelForValue(x), y: scales.y.getPixelForValue(y) };
    }

    paintDots() {
        this.pen.fillStyle = this.inks.muted;
        this.pen.globalAlpha = 0.35;
        for (const { x, y } of this.plan.dots.map((dot) => this.pixelOf(dot))) {
            this.pen.fillRect(x - 0.75, y - 0.75, 1.5, 1.5);
        }
        this.pen.globalAlpha = 1;
    }

    /** @param {Mark} mark */
    paintEllipse(mark) {
        const { major, minor, angle } = mark.ellipse;
        const scale = this.ellipseScale;
        drawEllipse(this.pen, this.pixelOf(mark),
            { major: major * scale, minor: minor * scale, angle }, this.inks.ellipse);
    }

    /** @param {Mark} mark */
    paintArrow(mark) {
        const size = Math.hypot(...mark.arrow) * this.arrowScale;
        drawArrow(this.pen, this.pixelOf(mark), {
            size: Math.min(size, this.longestArrow),
            angle: Math.atan2(mark.arrow[1], mark.arrow[0]),
            ink: this.stations.outlier[mark.index] ? this.inks.bad : this.inks.accent,
            cut: size > this.longestArrow,
        });
    }

    /** An arrow of a round length, and a circle of a round radius. */
    paintKey() {
        const { pen, inks, arrowScale, ellipseScale } = this;
        const { left, right, bottom } = this.chart.chartArea;
        const y = bottom - KEY_HEIGHT / 2;
        const arrow = roundBelow(60 / arrowScale);
        const radius = roundBelow((KEY_HEIGHT / 2 - 2) / ellipseScale);
        const [size, major] = [arrow * arrowScale, radius * ellipseScale];
        const style = { ink: inks.muted, halo: inks.card };
        drawArrow(pen, { x: left + 8, y }, { size, angle: 0, ink: inks.accent });
        drawText(pen, { x: left + size + 14, y }, length(arrow), { ...style, align: "left" });
        drawEllipse(pen, { x: right - major - 4, y }, { major, minor: major, angle: 0 },
            inks.ellipse);
        drawText(pen, { x: right - 2 * major - 10, y }, `radius ${length(radius)}`,
            { ...style, align: "right" });
    }
}
