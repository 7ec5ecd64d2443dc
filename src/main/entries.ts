/** The three ways into the one bundle. Each runs only the modules that it needs. */
export const cli = async () => (await import('./cli/main.ts')).runCommandLine();
export const worker = () => import('./worker.ts');
// eslint-disable-next-line @typescript-eslint/no-require-imports -- `require('quiver')` cannot wait.
export const library = (): unknown => require('./library.ts');
