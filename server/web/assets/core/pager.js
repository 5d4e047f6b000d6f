import { button, el } from "./dom.js";
import { whole } from "./numbers.js";

/** Shows a long list a page at a time, so that the document stays small. */
export class Pager {
    /** @param {number} size @param {(start: number, end: number) => void} draw */
    constructor(size, draw) {
        this.size = size;
        this.draw = draw;
        this.count = 0;
        this.start = 0;
        this.place = el("span", { role: "status" });
        this.previous = button("Previous", () => this.show(this.count, this.start - size));
        this.next = button("Next", () => this.show(this.count, this.start + size));
        this.element = el("div", { className: "pager" }, this.place, this.previous, this.next);
    }

    /** @param {number} count */
    show(count, start = 0) {
        if (start < 0 || (start > 0 && start >= count)) {
            return;
        }
        const end = Math.min(start + this.size, count);
        this.count = count;
        this.start = start;
        this.element.hidden = count <= this.size;
        this.place.textContent = `${whole(start + 1)} to ${whole(end)} of ${whole(count)}`;
        // A button that is really disabled would drop the keyboard's focus.
        this.previous.ariaDisabled = String(start === 0);
        this.next.ariaDisabled = String(end === count);
        this.draw(start, end);
    }
}
