// Flags for the Node processes that we start.

/** Fits V8's background threads to the cores. Its usual four slow a machine by a tenth where there are only two. */
export const FITTED_POOL = '--v8-pool-size=0';
