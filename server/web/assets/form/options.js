// A field for each of a route's options, as the OpenAPI document describes them.
import { el, fill, note } from "../core/dom.js";
import { plainName, withoutPlace } from "../core/words.js";
import { optionsOf, resolve } from "../service/openapi.js";

const SET_BY_THE_PAGE = ["format", "meta", "residuals", "details", "table", "exclude",
    "positions", "id", "from", "to"];

/** @param {string} name @param {Schema} schema @param {boolean} main */
function makeControl(name, schema, main) {
    const fallback = String(schema.default ?? "");
    const choices = schema.type === "boolean" ? ["true", "false"] : schema.enum;
    if (!choices) {
        return el("input", { name, placeholder: fallback, spellcheck: false });
    }
    const label = main ? plainName : String;
    return el("select", { name },
        !fallback && !main && el("option", { value: "" }, "automatic"),
        ...choices.map((value) =>
            el("option", { value, defaultSelected: value === fallback }, label(value))));
}

/** @param {string} name @param {Schema} schema @param {boolean} main */
function makeField(name, schema, main) {
    const control = makeControl(name, schema, main);
    const problem = el("div", { className: "problem", role: "alert" });
    // The lesser options keep the names that messages call them by.
    const label = el("label", { className: "field" }, main ? plainName(name) : el("code", {}, name),
        control, !(main && schema.enum) && el("small", {}, schema.description));
    return { name, main, schema, control, problem, element: el("div", {}, label, problem) };
}

export class Options {
    /** @param {OpenApi} api @param {import("./modes.js").Mode} mode */
    constructor(api, { route, main }) {
        const schemas = optionsOf(api, api.paths[`/v1/${route}`].post);
        this.fields = [...new Set([...main, ...Object.keys(schemas)])]
            .filter((name) => !SET_BY_THE_PAGE.includes(name))
            .map((name) => makeField(name, resolve(api, schemas[name]), main.includes(name)));
        const elements = this.fields.map((field) => field.element);
        this.summary = el("summary", {}, "More options");
        this.more = el("details", { onchange: () => this.count() }, this.summary,
            note(route !== "series" && "Lengths and sigmas are in the unit of the coordinates. ",
                "Lists take commas."),
            ...elements.slice(main.length));
        this.element = el("div", {}, ...elements.slice(0, main.length), this.more);
    }

    /** @param {string} name */
    find(name) {
        return this.fields.find((field) => field.name === name);
    }

    /** The main choices, and the others where they are not at their defaults. */
    values() {
        return Object.fromEntries(this.fields
            .filter(({ main, control, schema }) =>
                (main && schema.enum) ||
                !["", String(schema.default)].includes(control.value.trim()))
            .map(({ name, control }) => [name, control.value.trim()]));
    }

    /** @param {Record<string, unknown>} values all others go back to their defaults */
    set(values) {
        for (const { name, main, control, schema } of this.fields) {
            const fallback = control instanceof HTMLSelectElement ? schema.default : "";
            const value = values[name] ?? fallback ?? (main ? schema.enum?.[0] : "");
            const text = typeof value === "string" ? value : JSON.stringify(value);
            control.value = text;
            // A choice that does not exist is kept, so that the daemon can say what was meant.
            if (control instanceof HTMLSelectElement && control.value !== text) {
                control.append(el("option", { value: text, selected: true, hidden: true }, text));
            }
        }
        this.count();
    }

    /** An option that is folded away must not act unseen. */
    count() {
        const set = Object.keys(this.values()).filter((name) => !this.find(name)?.main).length;
        fill(this.summary, "More options", set > 0 && ` (${set} set)`);
    }

    /** @param {string} name @param {string} detail @returns {boolean} whether it has a field */
    complain(name, detail) {
        const field = this.find(name);
        if (field) {
            this.more.open = this.more.open || !field.main;
            fill(field.problem, withoutPlace(detail));
            field.control.setAttribute("aria-invalid", "true");
            field.element.scrollIntoView({ block: "nearest" });
        }
        return Boolean(field);
    }
}
