// Groups of stations that each moved as one.
import { card, el, note } from "../core/dom.js";
import { counted, length, rounded } from "../core/numbers.js";
import { listed } from "../core/words.js";

const MOST_LISTED = 20;

/** Each block has a shape as well as a colour. */
const LOOKS = [["■", "rect"], ["▲", "triangle"], ["✕", "crossRot"], ["✳", "star"], ["─", "line"]];

/** @param {number} block from 0 */
export function blockKind(block) {
    const [sign, shape] = LOOKS[block % LOOKS.length];
    const ink = `series-${block % LOOKS.length}`;
    return { label: `block ${block + 1}`, sign, shape, ink, fill: ink };
}

/** @param {Block["motion"]} motion @param {string} unit */
function motionOf(motion, unit) {
    return motion ? "Against block 1, it moved " +
        `${length(Math.hypot(...motion.displacement), unit)} and turned ` +
        `${rounded(motion.angle_deg, 2)}°.` : "The largest.";
}

/** @param {Fit} fit */
export function blocksCard({ blocks = [], units }) {
    return blocks.length > 0 && card("blocks", "Blocks that each move as one",
        el("ul", { className: "entries" }, ...blocks.map(({ ids, motion }, k) => {
            const { sign, ink } = blockKind(k);
            return el("li", {},
                el("strong", { className: `ink-${ink}` }, `${sign} Block ${k + 1}`),
                el("div", {}, `${counted(ids.length, "station")}. `,
                    motionOf(motion, units?.length ?? "m"), note(listed(ids, MOST_LISTED))));
        })),
        note("The data cannot tell which block stood still. If you know, name its stations in " +
            "stable, under More options."));
}
