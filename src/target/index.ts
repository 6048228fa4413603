// From what the command line calls a TARGET, a folder or an archive, to a folder with a built kernel.

export { BuildError } from './build-error.js';
export type { BuiltTree, PrepareOptions } from './built-tree.js';
export { prepareTree } from './prepare.js';
