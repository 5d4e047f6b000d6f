/**
 * Normal deviates: Box and Muller's method on Park and Miller's generator.
 * @param {number} seed
 */
export function deviates(seed) {
    const modulus = 2 ** 31 - 1;
    let state = seed;
    const uniform = () => {
        state = state * 48271 % modulus;
        return state / modulus;
    };
    return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}
