// Execution control: breakpoints, stepping, watchpoints and travel in time, as a library with no text or screen of its own.
export type { Located } from './breakpoints/locations.js';
export { Debugger, type DebuggerOptions } from './debugger.js';
export { complete } from './operation.js';
export type { Programs } from './target.js';
export type * from './types.js';
