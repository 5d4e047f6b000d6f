// Numbers as people read them: always with a decimal point, and a true minus sign.

const ABSENT = "–";
export const DAY = 86400e3;

/** @param {number | null} value @param {number} decimals */
export function fixed(value, decimals) {
    if (value === null || !Number.isFinite(value)) {
        return ABSENT;
    }
    const digits = Math.abs(value).toFixed(decimals);
    return value < 0 && Number(digits) !== 0 ? `−${digits}` : digits;
}

/** @param {number | null} value */
export function rounded(value, digits = 3) {
    if (value === null || !Number.isFinite(value)) {
        return ABSENT;
    }
    const short = Number(value.toPrecision(digits));
    const tiny = short !== 0 && Math.abs(short) < 1e-4;
    return (tiny ? short.toExponential() : String(short)).replace(/-/g, "−");
}

/** @param {number | null} p */
export function probability(p) {
    return p !== null && p < 1e-4 ? "< 0.0001" : rounded(p, 2);
}

/** @param {number} count */
export function whole(count) {
    return count.toLocaleString("en");
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
    return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * Enough decimals for two digits of `size`, and at least `least`. A far smaller size is rounding.
 * @param {number | null} size
 * @param {number} least
 */
export function decimalsFor(size, least) {
    const wanted = size ? 1 - Math.floor(Math.log10(size)) : least;
    return wanted > least + 5 ? least : Math.max(wanted, least);
}

/**
 * The unit for residuals and displacements of about this size. Only metres are ever converted.
 * @param {number} size
 * @param {string} unit that the size is in
 * @returns {Unit}
 */
export function lengthUnit(size, unit) {
    return unit === "m" && size < 1 ? { name: "mm", factor: 1e3 } : { name: unit, factor: 1 };
}

/** @param {number} size @param {string} unit that the size is in */
export function length(size, unit) {
    const { name, factor } = lengthUnit(size, unit);
    return `${size < 1e-9 ? 0 : rounded(size * factor)} ${name}`;
}

/**
 * The largest of 1, 2 or 5 times a power of ten that is no more than `limit`.
 * @param {number} limit
 */
export function roundBelow(limit) {
    const power = 10 ** Math.floor(Math.log10(limit));
    return power * ([5, 2].find((step) => step * power <= limit) ?? 1);
}

/**
 * The least and the greatest, of more values than a call can spread.
 * @param {number[]} values
 */
export function rangeOf(values) {
    return [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0]));
}

/** @param {number} time milliseconds since 1970 */
export function day(time) {
    return new Date(time).toISOString().slice(0, 10);
}

/** @param {number} time milliseconds since 1970 */
export function moment(time) {
    return new Date(time).toISOString().slice(0, 16).replace("T", " ");
}
