/**
 * The members of a file that is a whole JSON request, or null if it is any other file.
 * @param {File} file
 * @returns {Promise<Record<string, unknown> | null>}
 */
export async function requestIn(file) {
    const start = await file.slice(0, 256).text().catch(() => "");
    if (!start.trimStart().startsWith("{")) {
        return null;
    }
    // The daemon says what is wrong with one that cannot be parsed.
    return file.text().then(JSON.parse).catch(() => ({}));
}
