// The arrows, ellipses and scales on the map.
import { length, roundBelow } from "../core/numbers.js";
import { colour } from "../plot/chart.js";
import { arrowShare, KEY_HEIGHT } from "./axes.js";
import { kindOf, NEW_POINT, OUTLIER } from "./kinds.js";
import { paintNames } from "./names.js";
import {
    drawArrow, drawArrowKey, drawDiamond, drawEllipse, drawText, insideFrame, pixelOf,
} from "./shapes.js";

/** Less than this is rounding, which is not to be magnified. */
const SMALLEST_REACH = 1e-6;
/** A larger network has names only for its worst outliers. */
const MOST_NAMES = 40;
const MOST_OUTLIERS_NAMED = 8;

/**
 * How far most arrows and ellipses reach. A block that moved counts in full.
 * @param {Plan} plan
 * @param {Stations} stations
 * @param {boolean} withEllipses
 */
function usualReach({ marks }, stations, withEllipses) {
    const good = marks.filter(({ index }) => kindOf(stations, index) !== OUTLIER);
    const reaches = Float64Array.from(good.length > 0 ? good : marks, ({ arrow, ellipse }) =>
        Math.max(Math.hypot(...arrow) || 0, withEllipses ? ellipse.major : 0)).sort();
    const share = stations.block.some(Number.isFinite) ? 0.95 : 0.7;
    return Math.max(reaches[Math.floor(share * reaches.length)], SMALLEST_REACH);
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
        const pixelsPerUnit = side * arrowShare(plan) / reach;
        this.chart = chart;
        this.pen = chart.ctx;
        this.plan = plan;
        this.stations = stations;
        this.arrowScale = zoom.arrows * pixelsPerUnit;
        this.ellipseScale = zoom.ellipses * pixelsPerUnit;
        this.longestArrow = side * 0.22 * Math.max(Math.sqrt(zoom.arrows), 1);
        /** @type {Record<string, string>} */
        this.inks = {};
    }

    /** @param {string} name of a colour, which is slow to look up beside drawing a dot */
    ink(name) {
        this.inks[name] = this.inks[name] ?? colour(name);
        return this.inks[name];
    }

    /** @param {number} index @param {string} plain the ink for a station of no note */
    inkOf(index, plain) {
        const { ink } = kindOf(this.stations, index);
        return ink === "text" ? plain : ink;
    }

    paint() {
        insideFrame(this.chart, () => {
            this.paintDots();
            this.paintNewPoints();
            if (this.ellipseScale > 0) {
                this.plan.marks.forEach((mark) => this.paintEllipse(mark));
            }
            this.plan.marks.forEach((mark) => this.paintArrow(mark));
        });
    }

    annotate() {
        const size = roundBelow(Math.min(60, this.chart.chartArea.width / 7) / this.arrowScale);
        paintNames(this.chart, this.names());
        drawArrowKey(this.chart, size * this.arrowScale, length(size, this.stations.unit));
        if (this.ellipseScale > 0) {
            this.paintEllipseKey();
        }
    }

    /** The worst come first. An outlier has its length too, as that may be all in height. */
    names() {
        const { stations, plan: { marks, fresh } } = this;
        const { ids, outlier, unit } = stations;
        const named = marks.filter(({ index }, rank) => marks.length <= MOST_NAMES ||
            (rank < MOST_OUTLIERS_NAMED && outlier[index]));
        return [
            ...named.map((mark) => ({
                ...mark,
                id: ids[mark.index],
                ink: this.inkOf(mark.index, "text"),
                suffix: kindOf(stations, mark.index) === OUTLIER
                    ? `: ${length(stations.length[mark.index], unit)}` : "",
            })),
            ...(fresh.length <= MOST_NAMES ? fresh : [])
                .map((point) => ({ ...point, ink: NEW_POINT.ink, arrow: [] })),
        ];
    }

    paintDots() {
        for (const dot of this.plan.dots) {
            const radius = this.stations.outlier[dot.index] ? 3 : 0.9;
            const ink = this.ink(this.inkOf(dot.index, "edge"));
            drawDiamond(this.pen, pixelOf(this.chart, dot), radius, ink);
        }
    }

    paintNewPoints() {
        const { fresh } = this.plan;
        const arm = fresh.length > MOST_NAMES ? 2 : 4.5;
        const crosses = fresh.map((point) => pixelOf(this.chart, point))
            .map(({ x, y }) => `M${x - arm} ${y}h${2 * arm}M${x} ${y - arm}v${2 * arm}`);
        this.pen.save();
        this.pen.strokeStyle = this.ink(NEW_POINT.ink);
        this.pen.lineWidth = arm / 2.5;
        this.pen.stroke(new Path2D(crosses.join("")));
        this.pen.restore();
    }

    /** @param {Mark} mark */
    paintEllipse(mark) {
        const { major, minor, angle } = mark.ellipse;
        const scale = this.ellipseScale;
        drawEllipse(this.pen, pixelOf(this.chart, mark),
            { major: major * scale, minor: minor * scale, angle }, this.ink("ellipse"));
    }

    /** @param {Mark} mark */
    paintArrow(mark) {
        const size = Math.hypot(...mark.arrow) * this.arrowScale;
        drawArrow(this.pen, pixelOf(this.chart, mark), {
            size: Math.min(size, this.longestArrow),
            angle: Math.atan2(mark.arrow[1], mark.arrow[0]),
            ink: this.ink(this.inkOf(mark.index, "accent")),
            cut: size > this.longestArrow,
        });
    }

    paintEllipseKey() {
        const { pen, chart: { chartArea } } = this;
        const size = roundBelow((KEY_HEIGHT / 2 - 2) / this.ellipseScale);
        const radius = size * this.ellipseScale;
        const [x, y] = [chartArea.right - radius - 4, chartArea.bottom - KEY_HEIGHT / 2];
        drawEllipse(pen, { x, y }, { major: radius, minor: radius, angle: 0 }, this.ink("ellipse"));
        drawText(pen, { x: x - radius - 6, y }, `radius ${length(size, this.stations.unit)}`,
            { ink: this.ink("muted"), halo: this.ink("card"), align: "right" });
    }
}
