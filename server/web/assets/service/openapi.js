// Reading the daemon's OpenAPI document.

export async function loadOpenApi() {
    const response = await fetch("openapi.yaml");
    if (!response.ok) {
        throw new Error(`openapi.yaml could not be loaded: HTTP status ${response.status}.`);
    }
    const text = await response.text();
    return /** @type {OpenApi} */ (jsyaml.load(text, { schema: jsyaml.CORE_SCHEMA }));
}

/**
 * Follows `$ref`. What stands beside the reference wins.
 * @template {{$ref?: string}} Part
 * @param {OpenApi} api
 * @param {Part} part
 * @returns {Part}
 */
export function resolve(api, part) {
    if (!part.$ref) {
        return part;
    }
    const [kind, name] = part.$ref.split("/").slice(-2);
    return { ...resolve(api, api.components[kind][name]), ...part, $ref: undefined };
}

/**
 * An object's members, with `allOf` merged.
 * @param {OpenApi} api
 * @param {Schema} schema
 * @returns {{properties: Record<string, Schema>, required: string[]}}
 */
export function membersOf(api, schema) {
    const own = resolve(api, schema);
    const parts = [...(own.allOf ?? []).map((part) => membersOf(api, part)), own];
    return {
        properties: Object.assign({}, ...parts.map((part) => part.properties)),
        required: parts.flatMap((part) => part.required ?? []),
    };
}

/** @param {OpenApi} api @param {Operation} operation */
export function optionsOf(api, { parameters = [] }) {
    return membersOf(api, { allOf: parameters.map(({ schema }) => schema) }).properties;
}
