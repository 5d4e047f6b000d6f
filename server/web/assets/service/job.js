// A job, as an HTTP request and as a curl command.

/** @param {Job} job @param {Record<string, string>} options @returns {Job} */
export function withOptions(job, options) {
    return { ...job, options: { ...job.options, ...options } };
}

/**
 * As JSON only where commas would be unclear.
 * @param {string[]} ids
 */
export function listOf(ids) {
    return ids.every((id) => /^[\w.-]+$/.test(id)) ? ids.join(",") : JSON.stringify(ids);
}

/** @param {Job} job */
export function urlOf({ route, options, exclude }) {
    const query = Object.entries({ ...options, ...exclude && { exclude: listOf(exclude) } }).map(
        ([name, value]) => `${name}=${encodeURIComponent(value).replace(/%2C/g, ",")}`);
    return new URL(`v1/${route}?${query.join("&")}`.replace(/\?$/, ""), document.baseURI).href;
}

/** @param {Job["parts"]} parts */
export function bodyOf(parts) {
    const form = new FormData();
    parts.forEach(({ name, file }) => form.append(name, file));
    return parts[0].name ? form : parts[0].file;
}

/** @param {string} word */
function shellWord(word) {
    return /^[\w@=./-]+$/.test(word) ? word : `'${word.replace(/'/g, "'\\''")}'`;
}

/** @param {Job["parts"][0]} part */
function curlPart({ name, file }) {
    // In a form, curl reads a comma or a semicolon as the end of a name that has no quotes.
    const quoted = /[,;"\s]/.test(file.name) ? JSON.stringify(file.name) : file.name;
    return name ? `-F ${shellWord(`${name}=@${quoted}`)}`
        : `--data-binary ${shellWord(`@${file.name}`)}`;
}

/**
 * The command names a variable for the token, so that it is safe to pass on.
 * @param {Job} job
 * @param {boolean} needsToken
 */
export function curlOf(job, needsToken) {
    const token = needsToken ? ['-H "Authorization: Bearer $HELMERT_TOKEN"'] : [];
    return [`curl ${shellWord(urlOf(job))}`, ...token, ...job.parts.map(curlPart)].join(" \\\n  ");
}
