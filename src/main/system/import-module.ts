/** Imports a package or a user's script. It is built as a file of its own: the bundle cannot `import`. */
export function importModule<Module>(specifier: string): Promise<Module> {
  return import(specifier);
}
