/**
 * Takes files that are dropped anywhere on the page, which the browser would otherwise open.
 * @param {(files: File[], target: Node) => void} receive
 */
export function acceptDrops(receive) {
    /** @param {DragEvent} event @param {boolean} hovering */
    const follow = (event, hovering) => {
        if (event.dataTransfer?.types.includes("Files")) {
            event.preventDefault();
            document.body.classList.toggle("dropping", hovering);
        }
    };
    document.ondragover = (event) => follow(event, true);
    document.ondragleave = (event) => follow(event, false);
    document.ondrop = (event) => {
        follow(event, false);
        receive([...event.dataTransfer?.files ?? []], /** @type {Node} */ (event.target));
    };
}
