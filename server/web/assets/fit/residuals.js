import { button, card, el, fill, keepingFocus, note, row, table } from "../core/dom.js";
import { Pager } from "../core/pager.js";
import { withoutPlace } from "../core/words.js";
import { blockKind } from "./blocks.js";
import { columnsOf } from "./columns.js";
import { sortedIndices } from "./stations.js";

const PAGE_ROWS = 20;

/** The table of residuals. Its order, filter and page last from one fit to the next. */
export class ResidualTable {
    constructor() {
        /** @type {import("./columns.js").Column[]} */
        this.columns = [];
        this.sort = { column: -1, direction: 1 };
        /** The stations' indices as sorted, and then as filtered too. */
        this.order = new Uint32Array();
        this.shown = this.order;
        /** @type {(index: number) => HTMLElement} */
        this.makeRow = () => el("tr");
        /** The ids that the fit on show leaves out, and those that are unticked now. */
        this.excluded = /** @type {Set<string>} */ (new Set());
        this.unticked = new Set(this.excluded);

        this.body = el("tbody");
        this.problem = el("div", { className: "problem", role: "alert" });
        this.pager = new Pager(PAGE_ROWS, (start, end) =>
            fill(this.body, ...Array.from(this.shown.subarray(start, end), this.makeRow)));
        this.search = el("input", { id: "search", type: "search", oninput: () => this.filter(0) });
        this.search.ariaLabel = this.search.placeholder = "Find a station";
    }

    /**
     * @param {Stations} stations
     * @param {number} rms
     * @param {string[]} exclude
     * @param {(exclude: string[]) => void} refit
     */
    card(stations, rms, exclude, refit) {
        const { ids, worstFirst, noun } = stations;
        const long = ids.length > PAGE_ROWS;
        this.columns = columnsOf(stations, rms);
        const afterTick = this.unticked.size !== this.excluded.size;
        this.excluded = idsNamed(ids, exclude);
        this.unticked = new Set(this.excluded);
        this.makeRow = (index) => this.stationRow(stations, index, refit);
        // Unless a column sorts them, the rows stay under the hand that unticked one.
        if (!afterTick || this.order.length !== ids.length) {
            this.order = long ? worstFirst : worstFirst.slice().sort();
        }
        if (this.sort.column >= 0) {
            this.order = this.sorted();
        }
        this.filter(this.pager.start);
        return card("residuals", noun === "point" ? "Residuals at the control" : "Residuals",
            el("div", { className: "spread" },
                note(`Target minus transformed source. Untick a ${noun} to fit without it. ` +
                    "A small p marks one that disagrees with the rest.",
                noun === "point" && " A blunder under the detectable size may go unseen."),
                long && this.search),
            fill(this.problem), table(this.headings(), this.body), this.pager.element);
    }

    /**
     * @param {Stations} stations
     * @param {number} index
     * @param {(exclude: string[]) => void} refit
     */
    stationRow({ ids, outlier, block }, index, refit) {
        const id = ids[index];
        const checked = !this.unticked.has(id);
        const box = el("input", { id: `use-${index}`, type: "checkbox", checked });
        box.ariaLabel = `Use ${id}`;
        box.onchange = () => {
            this.unticked[box.checked ? "delete" : "add"](id);
            refit([...this.unticked]);
        };
        const line = row(el("label", {}, box, el("bdi", {}, id)),
            ...this.columns.slice(1).map((column) => column.text(index)));
        line.classList.toggle("outlier", outlier[index] > 0 && !(block[index] >= 0));
        if (block[index] >= 0) {
            line.lastElementChild?.classList.add(`ink-${blockKind(block[index]).ink}`);
        }
        return line;
    }

    headings() {
        const cells = this.columns.map(({ title, first }, column) =>
            el("th", { scope: "col" }, button(title, () => {
                const direction = this.sort.column === column ? -this.sort.direction : first;
                this.sort = { column, direction };
                this.order = this.sorted();
                this.filter(0);
                markSorted(cells, this.sort);
            })));
        markSorted(cells, this.sort);
        return cells;
    }

    /** Absent values go last in either direction. */
    sorted() {
        const { key } = this.columns[this.sort.column];
        const keys = new Float64Array(this.order.length).map((_, index) =>
            (Number.isNaN(key(index)) ? Number.MAX_VALUE : this.sort.direction * key(index)));
        return sortedIndices(keys.length, (a, b) => keys[a] - keys[b]);
    }

    /** @param {number} start */
    filter(start) {
        const wanted = this.search.value.trim().toLowerCase();
        const idOf = this.columns[0].text;
        this.shown = wanted ? this.order.filter((i) => idOf(i).toLowerCase().includes(wanted))
            : this.order;
        this.pager.show(this.shown.length, start < this.shown.length ? start : 0);
    }

    /**
     * Puts the ticks back to those of the fit on show.
     * @param {string} reason
     */
    refuse(reason) {
        this.unticked = new Set(this.excluded);
        keepingFocus(() => this.filter(this.pager.start));
        fill(this.problem, `The last fit stands. ${withoutPlace(reason)}`)
            .scrollIntoView({ block: "nearest" });
    }
}

/**
 * The daemon ignores case and outer spaces.
 * @param {string[]} ids
 * @param {string[]} names
 */
function idsNamed(ids, names) {
    /** @param {string} id */
    const fold = (id) => id.trim().toLowerCase();
    const folded = new Set(names.map(fold));
    return new Set(folded.size > 0 ? ids.filter((id) => folded.has(fold(id))) : []);
}

/** @param {HTMLElement[]} cells @param {{column: number, direction: number}} sort */
function markSorted(cells, { column, direction }) {
    const sense = direction > 0 ? "ascending" : "descending";
    cells.forEach((cell, k) => cell.setAttribute("aria-sort", k === column ? sense : "none"));
}
