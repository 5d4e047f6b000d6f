/** @param {Response} response one that is not a success @returns {Promise<Problem>} */
export async function problemIn(response) {
    const { status, headers } = response;
    const ours = headers.get("Content-Type")?.includes("problem+json");
    return ours ? response.json() : { status, detail: `The request got HTTP status ${status}.` };
}
