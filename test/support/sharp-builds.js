import { QUIVER, run } from './run.js';

/** The desktop app on Linux uses the WebAssembly build, and everything else the native one. */
export const SHARP_BUILDS = ['native', 'wasm'];

/** The command line, with that build of sharp. It must succeed. */
export function quiverWith(build) {
  return async (cwd, ...args) => {
    const result = await run(process.execPath, [QUIVER, ...args], cwd, { QUIVER_SHARP: build });
    if (result.code !== 0) throw new Error(`Exited with ${result.code}:\n${result.stderr}`);
    return result;
  };
}
