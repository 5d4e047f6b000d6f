/**
 * Makes an element. A string child is always text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]> & {role?: string}} properties
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, properties = {}, ...children) {
    return fill(Object.assign(document.createElement(tag), properties), ...children);
}

/**
 * Replaces an element's children, passing over those that are absent.
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
    parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
    return parent;
}

/** @param {string} id */
export function byId(id) {
    return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Makes a change that replaces the focused control with one of the same id, which then has the
 * focus and the same place on the screen.
 * @param {() => void} change
 */
export function keepingFocus(change) {
    const before = document.activeElement;
    const top = before?.getBoundingClientRect().top ?? 0;
    change();
    const after = document.getElementById(before?.id ?? "");
    if (after && after !== document.activeElement) {
        after.focus({ preventScroll: true });
        scrollBy(0, after.getBoundingClientRect().top - top);
    }
}

/** @param {string} id @param {string} title @param {Child[]} children */
export function card(id, title, ...children) {
    return el("section", { id, className: "card" }, el("h2", {}, title), ...children);
}

/** @param {Child[]} children */
export function note(...children) {
    return el("p", { className: "note" }, ...children);
}

/** @param {string} label @param {() => unknown} onclick */
export function button(label, onclick, className = "") {
    return el("button", { type: "button", className, onclick }, label);
}

/**
 * A radio button for each label, of which one is chosen: by default the first.
 * @param {string} name
 * @param {Record<string, {label: string}>} choices
 * @param {(key: string) => void} choose
 */
export function radios(name, choices, choose, chosen = Object.keys(choices)[0]) {
    return Object.entries(choices).map(([value, { label }]) => {
        const input = el("input", { id: `${name}-is-${value}`, type: "radio", name, value });
        input.checked = value === chosen;
        input.onchange = () => choose(value);
        return el("label", {}, input, label);
    });
}

/**
 * A table that scrolls sideways when the screen is too narrow for it.
 * @param {Child[]} headings text, or whole cells
 * @param {HTMLElement} body
 */
export function table(headings, body) {
    const cells = headings.map((heading) =>
        typeof heading === "string" ? el("th", { scope: "col" }, heading) : heading);
    const head = el("thead", {}, el("tr", {}, ...cells));
    return el("div", { className: "scroller" }, el("table", {}, head, body));
}

/** @param {Child} heading @param {Child[]} cells */
export function row(heading, ...cells) {
    return el("tr", {}, el("th", { scope: "row" }, heading),
        ...cells.map((cell) => el("td", {}, cell)));
}
