// The arrows, ellipses and scales on the map.
import { length, roundBelow } from "../core/numbers.js";
import { colour } from "../plot/chart.js";
import { arrowShare, KEY_HEIGHT } from "./axes.js";
import { paintNames } from "./names.js";
import { drawArrow, drawDiamond, drawEllipse, drawText } from "./shapes.js";

/** Less than this many metres is rounding, which is not to be magnified. */
const SMALLEST_REACH = 1e-6;

/**
 * How far most arrows and ellipses reach, in metres.
 * @param {Plan} plan
 * @param {Stations} stations
 * @param {boolean} withEllipses
 */
function usualReach({ marks }, { outlier }, withEllipses) {
    const good = marks.filter(({ index }) => !outlier[index]);
    const reaches = Float64Array.from(good.length > 0 ? good : marks, ({ arrow, ellipse }) =>
        Math.max(Math.hypot(...arrow) || 0, withEllipses ? ellipse.major : 0)).sort();
    return Math.max(reaches[Math.floor(0.7 * reaches.length)], SMALLEST_REACH);
}

/** One painting of the map. At equal zooms, arrows and ellipses have one scale. */
export class Painter {
    /**
     * @param {import("../plot/chart.js").AnyChart} chart
     * @param {Plan} plan
     * @param {Stations} stations
     * @param {{arrows: number, ellipses: number}} zoom 0 for no ellipses
     */
    constructor(chart, plan, stations, zoom) {
        const side = Math.min(chart.chartArea.width, chart.chartArea.height);
        const reach = usualReach(plan, stations, zoom.ellipses > 0);
        const pixelsPerMetre = side * arrowShare(plan) / reach;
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
        if (this.ellipseScale > 0) {
            this.plan.marks.forEach((mark) => this.paintEllipse(mark));
        }
        this.plan.marks.forEach((mark) => this.paintArrow(mark));
        this.pen.restore();
    }

    annotate() {
        paintNames(this);
        this.paintArrowKey();
        if (this.ellipseScale > 0) {
            this.paintEllipseKey();
        }
    }

    /** @param {{x: number, y: number}} place */
    pixelOf({ x, y }) {
        const { scales } = this.chart;
        return { x: scales.x.getPixelForValue(x), y: scales.y.getPixelForValue(y) };
    }

    paintDots() {
        for (const dot of this.plan.dots) {
            const ink = dot.outlier ? this.inks.bad : this.inks.edge;
            drawDiamond(this.pen, this.pixelOf(dot), dot.outlier ? 3 : 0.9, ink);
        }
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

    paintArrowKey() {
        const { pen, inks, chart: { chartArea } } = this;
        const metres = roundBelow(60 / this.arrowScale);
        const size = metres * this.arrowScale;
        const [x, y] = [chartArea.left + 8, chartArea.bottom - KEY_HEIGHT / 2];
        drawArrow(pen, { x, y }, { size, angle: 0, ink: inks.accent });
        drawText(pen, { x: x + size + 6, y }, length(metres),
            { ink: inks.muted, halo: inks.card, align: "left" });
    }

    paintEllipseKey() {
        const { pen, inks, chart: { chartArea } } = this;
        const metres = roundBelow((KEY_HEIGHT / 2 - 2) / this.ellipseScale);
        const radius = metres * this.ellipseScale;
        const [x, y] = [chartArea.right - radius - 4, chartArea.bottom - KEY_HEIGHT / 2];
        drawEllipse(pen, { x, y }, { major: radius, minor: radius, angle: 0 }, inks.ellipse);
        drawText(pen, { x: x - radius - 6, y }, `radius ${length(metres)}`,
            { ink: inks.muted, halo: inks.card, align: "right" });
    }
}
