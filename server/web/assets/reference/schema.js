// Schemas, as lists that people can read.
import { el } from "../core/dom.js";
import { membersOf, resolve } from "../service/openapi.js";

/**
 * Text in which `this` is code.
 * @param {string} [text]
 */
export function prose(text = "") {
    return text.split("`").map((part, k) => (k % 2 ? el("code", {}, part) : part));
}

/** @param {OpenApi} api @param {Schema} reference @returns {string} */
function typeOf(api, reference) {
    const schema = resolve(api, reference);
    const { items, type = "object", format } = schema;
    const choices = schema.anyOf ?? schema.oneOf;
    if (choices) {
        return [...new Set(choices.map((choice) => typeOf(api, choice)))].join(" or ");
    }
    if (items) {
        return `[${typeOf(api, items)}, …]${type.includes("null") ? " or null" : ""}`;
    }
    if (schema.enum) {
        return schema.enum.join(" | ");
    }
    const name = type === "object" && reference.$ref?.split("/").pop();
    return format === "binary" ? "file" : name || [type].flat().join(" or ");
}

/**
 * The objects that a value may be or hold.
 * @param {OpenApi} api
 * @param {Schema} reference
 * @returns {Schema[]}
 */
function objectsIn(api, reference) {
    const { anyOf, oneOf, items, properties, allOf } = resolve(api, reference);
    const inner = anyOf ?? oneOf ?? (items ? [items] : []);
    return properties || allOf ? [reference] : inner.flatMap((part) => objectsIn(api, part));
}

/**
 * Filled when it is first opened, as a schema may hold itself.
 * @param {string} title
 * @param {() => Node} make
 */
export function disclosure(title, make) {
    const details = el("details", {}, el("summary", {}, title));
    details.addEventListener("toggle", () => details.append(make()), { once: true });
    return details;
}

/** @param {OpenApi} api @param {Record<string, Schema>} properties @param {string[]} required */
export function memberList(api, properties, required = []) {
    const entries = Object.entries(properties);
    return el("dl", { className: "members" }, ...entries.map(([name, member]) => {
        const { description, default: fallback } = resolve(api, member);
        return el("div", {},
            el("dt", {}, el("code", {}, name),
                required.includes(name) && el("small", {}, " required")),
            el("dd", {},
                el("p", { className: "type" }, typeOf(api, member),
                    fallback !== undefined && `; default ${fallback}`),
                el("p", {}, ...prose(description)),
                ...objectsIn(api, member).map((inner) =>
                    disclosure(`Members of ${typeOf(api, inner)}`, () => objectList(api, inner)))));
    }));
}

/** @param {OpenApi} api @param {Schema} schema @param {string[]} without @returns {HTMLElement} */
export function objectList(api, schema, without = []) {
    const { properties, required } = membersOf(api, schema);
    const kept = Object.entries(properties).filter(([name]) => !without.includes(name));
    return memberList(api, Object.fromEntries(kept), required);
}
