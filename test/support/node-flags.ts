/**
 * For the test workers and the programs that they start. As in `kagiban serve`, PGlite's WebAssembly is
 * compiled once: no test runs long enough to gain from the optimised version.
 */
export const NODE_FLAGS = ["--no-wasm-dynamic-tiering", "--no-wasm-tier-up"];
