import { button, el, fill } from "../core/dom.js";
import { counted } from "../core/numbers.js";
import { listed, withoutPlace } from "../core/words.js";
import { quoteLine } from "./excerpt.js";

/** A text area takes seconds to lay out many more characters than this. */
const LONGEST_PASTE = 200e3;

/** One input: files that were chosen or dropped, or else pasted text. */
export class Slot {
    /**
     * @param {import("./modes.js").Input} input
     * @param {{changed: () => void, received: (files: File[], slot: Slot) => void}} owner
     */
    constructor(input, owner) {
        const { name } = input;
        this.input = input;
        /** @type {File[]} */
        this.chosen = [];
        this.owner = owner;
        this.text = el("textarea", {
            id: `${name}-text`,
            spellcheck: false,
            wrap: "off",
            oninput: owner.changed,
            onpaste: (event) => this.divertLongPaste(event),
        });
        this.text.setAttribute("aria-describedby", `${name}-problem`);
        this.problem = el("div", { id: `${name}-problem`, className: "problem", role: "alert" });
        this.chip = el("div", { className: "chip", hidden: true });
        this.label = el("label", { htmlFor: this.text.id });
        this.element = el("div", { id: name, className: "slot" },
            el("div", { className: "spread" }, this.label, this.makeChooser()),
            this.text, this.chip, this.problem);
    }

    /**
     * Modes share the slots of one name, and so keep their files, but each has its own words.
     * @param {import("./modes.js").Input} input
     */
    describe({ label, hint, sample, many }) {
        fill(this.label, label, el("small", {}, ` ${hint}`));
        this.text.placeholder = `Drop ${many ? "files" : "a file"} here, or paste:\n${sample}`;
        return this.element;
    }

    makeChooser() {
        const { label, many = false } = this.input;
        const picker = el("input", { type: "file", multiple: many, hidden: true });
        picker.onchange = () => {
            this.owner.received([...picker.files ?? []], this);
            picker.value = "";
        };
        const choose = button(many ? "Choose files" : "Choose file", () => picker.click(), "quiet");
        choose.ariaLabel = `${choose.textContent}: ${label}`;
        return el("span", {}, picker, choose);
    }

    /** @param {ClipboardEvent} event */
    divertLongPaste(event) {
        const { value, selectionStart, selectionEnd } = this.text;
        const pasted = event.clipboardData?.getData("text") ?? "";
        if (pasted.length > LONGEST_PASTE) {
            const text = value.slice(0, selectionStart) + pasted + value.slice(selectionEnd);
            event.preventDefault();
            this.owner.received([this.asFile(text)], this);
        }
    }

    /** @param {string} text */
    asFile(text) {
        return new File([text], `${this.input.name}.txt`);
    }

    /** @param {File[]} files */
    set(files, text = "") {
        const remove = button("Remove", () => {
            this.set([]);
            this.text.focus();
            this.owner.changed();
        }, "quiet");
        const names = listed(files.map((file) => file.name), 2);
        const count = files.length > 1 && `${counted(files.length, "file")}: `;
        this.chosen = files;
        this.text.value = text;
        this.text.hidden = files.length > 0;
        this.chip.hidden = files.length === 0;
        fill(this.chip, el("span", {}, count, names), remove);
    }

    files() {
        const text = this.text.value;
        return text.trim() ? [this.asFile(text)] : this.chosen;
    }

    /** @param {Problem} problem */
    async complain({ detail, line }) {
        const files = this.files();
        fill(this.problem, el("p", {}, files.length > 1 ? detail : withoutPlace(detail)));
        this.text.setAttribute("aria-invalid", "true");
        this.element.scrollIntoView({ block: "nearest" });
        if (line && files.length === 1) {
            this.problem.append(await quoteLine(files[0], line));
        }
    }
}
