// Shapes on a canvas, in pixels, with y downwards.
import { colour } from "../plot/chart.js";
import { KEY_HEIGHT } from "./axes.js";

/** @typedef {CanvasRenderingContext2D} Pen @typedef {{x: number, y: number}} Point */
/** @typedef {import("../plot/chart.js").AnyChart} AnyChart */

const HEAD = 8;

/** @param {AnyChart} chart @param {Point} place in the units of its axes */
export function pixelOf({ scales }, { x, y }) {
    return { x: scales.x.getPixelForValue(x), y: scales.y.getPixelForValue(y) };
}

/**
 * Draws a chart's frame, and keeps what `paint` draws inside it.
 * @param {AnyChart} chart
 * @param {() => void} paint
 */
export function insideFrame({ ctx: pen, chartArea: { left, top, width, height } }, paint) {
    const frame = new Path2D(`M${left} ${top}h${width}v${height}h${-width}Z`);
    pen.save();
    pen.clip(frame);
    pen.strokeStyle = colour("edge");
    pen.stroke(frame);
    paint();
    pen.restore();
}

/**
 * An arrow that is `cut` short has a dashed shaft.
 * @param {Pen} pen
 * @param {Point} from
 * @param {{size: number, angle: number, ink: string, cut?: boolean}} arrow
 */
export function drawArrow(pen, from, { size, angle, ink, cut }) {
    const head = Math.min(HEAD, size * 0.6);
    pen.save();
    pen.translate(from.x, from.y);
    pen.rotate(-angle);
    pen.strokeStyle = pen.fillStyle = ink;
    pen.lineWidth = 1.75;
    pen.setLineDash(cut ? [5, 4] : []);
    pen.stroke(new Path2D(`M0 0H${size - head}`));
    pen.fill(new Path2D(`M${size} 0l${-head} ${head * 0.42}v${-head * 0.84}Z`));
    pen.restore();
}

/** @param {Pen} pen @param {Point} centre @param {Mark["ellipse"]} ellipse @param {string} ink */
export function drawEllipse(pen, centre, { major, minor, angle }, ink) {
    pen.save();
    pen.strokeStyle = pen.fillStyle = ink;
    pen.beginPath();
    pen.ellipse(centre.x, centre.y, major, minor, -angle, 0, 2 * Math.PI);
    pen.globalAlpha = 0.75;
    pen.stroke();
    pen.globalAlpha = 0.08;
    pen.fill();
    pen.restore();
}

/** @param {Pen} pen @param {Point} centre @param {number} radius @param {string} ink */
export function drawDiamond(pen, { x, y }, radius, ink) {
    pen.fillStyle = ink;
    pen.beginPath();
    pen.moveTo(x - radius, y);
    pen.lineTo(x, y - radius);
    pen.lineTo(x + radius, y);
    pen.lineTo(x, y + radius);
    pen.fill();
}

/** @param {Pen} pen @param {Point} centre @param {number} radius @param {string} ink */
export function drawRing(pen, { x, y }, radius, ink) {
    pen.save();
    pen.strokeStyle = ink;
    pen.lineWidth = 1.5;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.stroke();
    pen.restore();
}

/** @param {Pen} pen */
function setFont(pen) {
    pen.font = `600 12px ${Chart.defaults.font.family}`;
}

/** @param {Pen} pen @param {string} text */
export function widthOf(pen, text) {
    setFont(pen);
    return pen.measureText(text).width;
}

/**
 * Text with a halo, which keeps it legible over lines.
 * @param {Pen} pen
 * @param {Point} at
 * @param {string} text
 * @param {{ink: string, halo: string, align: CanvasTextAlign}} style
 */
export function drawText(pen, at, text, { ink, halo, align }) {
    pen.save();
    setFont(pen);
    pen.textAlign = align;
    pen.textBaseline = "middle";
    pen.lineJoin = "round";
    pen.lineWidth = 3;
    pen.strokeStyle = halo;
    pen.fillStyle = ink;
    pen.strokeText(text, at.x, at.y);
    pen.fillText(text, at.x, at.y);
    pen.restore();
}

/**
 * The arrow at the foot of a map that gives the scale of the others.
 * @param {AnyChart} chart
 * @param {number} size
 * @param {string} label
 */
export function drawArrowKey({ ctx: pen, chartArea }, size, label) {
    const [x, y] = [chartArea.left + 8, chartArea.bottom - KEY_HEIGHT / 2];
    drawArrow(pen, { x, y }, { size, angle: 0, ink: colour("accent") });
    drawText(pen, { x: x + size + 6, y }, label,
        { ink: colour("muted"), halo: colour("card"), align: "left" });
}
