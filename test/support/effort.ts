/** Multiplies the runs of a seeded test, as in `TEST_EFFORT=100 npx vitest run bad-input gdb/server`. */
export const EFFORT = Number(process.env.TEST_EFFORT ?? 1);
