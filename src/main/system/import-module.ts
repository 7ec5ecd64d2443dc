/**
 * Imports a package that is not bundled, or a user's script. This file is built apart from the
 * bundle, which runs as a script and so cannot `import`.
 */
export function importModule<Module>(specifier: string): Promise<Module> {
  return import(specifier);
}
