// An axis of dates in UTC, with ticks on the calendar.
import { DAY, moment } from "../core/numbers.js";
import { axis } from "./chart.js";

const MINUTE = 60e3;
const MONTH = 30.44 * DAY;
/** The pixels that a label needs. */
const SPACING = 88;

/** Milliseconds between ticks, and the characters of a moment that tell them apart. */
const INTERVALS = [
    { sizes: [1, 2, 5, 15, 30, 60, 120, 180, 360, 720].map((n) => n * MINUTE), slice: [11, 16] },
    { sizes: [1, 2, 7, 14].map((n) => n * DAY), slice: [0, 10] },
    { sizes: [1, 2, 3, 6].map((n) => n * MONTH), slice: [0, 7] },
    { sizes: [1, 2, 5, 10, 20, 50, 1000].map((n) => n * 12 * MONTH), slice: [0, 4] },
].flatMap(({ sizes, slice }) => sizes.map((size) => ({ size, slice })));

/** @param {number[]} range @param {number} size */
function ticksIn([from, to], size) {
    const months = Math.round(size / MONTH);
    /** @param {number} k */
    const nth = (k) => (size < MONTH ? k * size : Date.UTC(1970, k * months));
    const first = Math.floor(from / size) - 1;
    return Array.from({ length: Math.ceil((to - from) / size) + 3 }, (_, k) => nth(first + k))
        .filter((time) => time >= from && time <= to);
}

/**
 * @param {() => number[]} range the present first and last times
 * @param {boolean} labelled
 */
export function timeAxis(range, labelled) {
    let interval = INTERVALS[0];
    const own = axis("", (time) =>
        moment(time).slice(...interval.size < DAY && time % DAY === 0 ? [0, 10] : interval.slice));
    return {
        ...own,
        bounds: "data",
        ticks: { ...own.ticks, display: labelled, autoSkip: false, maxTicksLimit: undefined },
        /** @param {import("chart.js").Scale} scale */
        afterDataLimits(scale) {
            [scale.min, scale.max] = range();
        },
        /** @param {import("chart.js").Scale} scale */
        afterBuildTicks(scale) {
            const perPixel = (scale.max - scale.min) / scale.maxWidth;
            interval = INTERVALS.find(({ size, slice }) =>
                size >= perPixel * SPACING * (slice[1] === 4 ? 0.6 : 1)) ?? interval;
            scale.ticks = ticksIn([scale.min, scale.max - 20 * perPixel], interval.size)
                .map((value) => ({ value }));
        },
        /** @param {import("chart.js").Scale} scale */
        afterFit(scale) {
            scale.paddingLeft = scale.paddingRight = 0;
        },
    };
}
