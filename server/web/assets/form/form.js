import { byId, fill, radios } from "../core/dom.js";
import { Refusal } from "../service/client.js";
import { acceptDrops } from "./drop.js";
import { MODES } from "./modes.js";
import { Options } from "./options.js";
import { requestIn } from "./request.js";
import { Slot } from "./slot.js";

/** The inputs and options, from which a job is read. */
export class Form {
    /**
     * @param {OpenApi} api
     * @param {{changed: () => void, ready: () => void, submitted: () => void}} listener
     */
    constructor(api, listener) {
        this.listener = listener;
        this.mode = MODES.lists;
        /** Whether the inputs are new since a job was last read. */
        this.fresh = true;
        /** Whether the only file is a whole JSON request. */
        this.isRequest = false;
        this.optionsByRoute = Object.fromEntries(Object.values(MODES)
            .map((mode) => [mode.route, new Options(api, mode)]));
        const owner = { changed: this.changed.bind(this), received: this.receive.bind(this) };
        this.slotsByName = Object.fromEntries(Object.values(MODES)
            .flatMap((mode) => mode.inputs).map((input) => [input.name, new Slot(input, owner)]));
        this.listen();
        this.show("lists");
    }

    get slots() {
        return this.mode.inputs.map(({ name }) => this.slotsByName[name]);
    }

    get required() {
        return this.slots.filter(({ input }) => !input.named);
    }

    get options() {
        return this.optionsByRoute[this.mode.route];
    }

    listen() {
        fill(byId("modes"), ...radios("mode", MODES, (key) => {
            this.show(key);
            this.offer();
        }));
        byId("swap").onclick = () => this.swap();
        byId("options").onchange = () => this.offer();
        byId("form").onsubmit = (event) => {
            event.preventDefault();
            this.listener.submitted();
        };
        acceptDrops((files, target) =>
            this.receive(files, this.slots.find((slot) => slot.element.contains(target))));
    }

    /** @param {string} key of MODES */
    show(key) {
        this.mode = MODES[key];
        for (const radio of byId("modes").querySelectorAll("input")) {
            radio.checked = radio.value === key;
        }
        fill(byId("slots"), ...this.slots.map((slot, k) => slot.describe(this.mode.inputs[k])));
        fill(byId("about"), this.mode.about);
        fill(byId("fit"), this.mode.action);
        fill(byId("options"), this.options.element);
        byId("swap").hidden = this.mode.inputs[0].name !== "source";
        this.changed();
    }

    changed() {
        this.fresh = true;
        this.clearProblems();
        this.listener.changed();
    }

    /** Tells the listener, if nothing is missing. */
    offer() {
        if (!this.fresh || this.required.every((slot) => slot.files().length > 0)) {
            this.listener.ready();
        }
    }

    swap() {
        const held = this.slots.map(({ chosen, text }) => ({ chosen, text: text.value })).reverse();
        this.slots.forEach((slot, k) => slot.set(held[k].chosen, held[k].text));
        this.changed();
        this.offer();
    }

    /**
     * Files go to the slot that they were meant for if it can hold them, else to all in turn.
     * @param {File[]} files
     * @param {Slot} [meant]
     */
    receive(files, meant) {
        const slots = this.required;
        const last = slots.length - 1;
        if (files.length === 0) {
            return;
        }
        const optional = this.slots.find(({ input }) => input.named);
        const extra = files.filter(({ name }) => optional?.input.named?.test(name));
        if (extra.length > 0 && extra.length < files.length) {
            optional?.set(extra);
            slots[0].set(files.filter((file) => !extra.includes(file)));
        } else if (files.length === 1 || meant?.input.many) {
            (meant ?? slots.find((slot) => slot.files().length === 0) ?? slots[last]).set(files);
        } else if (files.length === slots.length || slots[last].input.many) {
            slots.forEach((slot, k) => slot.set(files.slice(k, k < last ? k + 1 : undefined)));
        } else {
            const modes = files.length === 2 ? [MODES.lists] : [MODES.network, MODES.epochs];
            const labels = modes.map(({ label }) => `“${label}”`).join(" or ");
            this.complain({ detail: `For ${files.length} files, choose ${labels} first.` });
            return;
        }
        this.changed();
        this.offer();
    }

    /** @param {Job["exclude"]} exclude @returns {Promise<Job>} */
    async read(exclude) {
        const parts = this.slots.flatMap((slot) =>
            slot.files().map((file) => ({ name: slot.input.name, file })));
        const empty = this.required.find((slot) => slot.files().length === 0);
        const request = this.fresh && parts.length === 1 ? await requestIn(parts[0].file) : null;
        if (empty && this.fresh && !request) {
            const detail = "This is empty. Choose a file, drop one here, or paste a table.";
            throw new Refusal({ detail, pointer: `/${empty.input.name}` });
        }
        // A JSON request's own options move into the form, so that the form shows what is used.
        if (request) {
            this.options.set({ ...this.options.values(), ...request });
        }
        this.isRequest = this.fresh ? Boolean(request) : this.isRequest;
        this.fresh = false;
        // A file of series keeps its part, since its name may be that of its station.
        const bare = this.isRequest || this.slots.length === 1;
        return {
            route: this.mode.route,
            parts: bare ? [{ name: "", file: parts[0].file }] : parts,
            options: this.options.values(),
            exclude: request?.exclude ? [request.exclude].flat().map(String) : exclude,
        };
    }

    /**
     * Shows a problem beside the input or option that it is about.
     * @param {Problem} problem
     */
    complain(problem) {
        const name = problem.pointer?.split("/")[1] ?? "";
        const slot = this.slots.find(({ input }) => input.name === name) ??
            (problem.line ? this.slots.find((each) => each.files().length > 0) : undefined);
        if (slot) {
            slot.complain(problem);
        } else if (!this.options.complain(name, problem.detail)) {
            fill(byId("problem"), problem.detail).scrollIntoView({ block: "nearest" });
        }
    }

    clearProblems() {
        byId("form").querySelectorAll(".problem").forEach((place) => fill(place));
        byId("form").querySelectorAll("[aria-invalid]").forEach((control) =>
            control.removeAttribute("aria-invalid"));
    }
}
