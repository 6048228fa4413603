// The profile: sampled stacks and exact counts.

export { profileText } from './profile-text.js';
export { Profiler } from './profiler.js';
export type * from './views.js';
