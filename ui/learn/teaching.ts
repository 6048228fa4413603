// The code behind the course. It is loaded on demand, so that the debugger starts no later for it.
export type Teaching = typeof import('../../src/lesson/index.js') & typeof import('../../src/exercise/index.js');

export async function loadTeaching(): Promise<Teaching> {
  const [lessons, exercise] = await Promise.all([
    import('../../src/lesson/index.js'),
    import('../../src/exercise/index.js'),
  ]);
  return { ...lessons, ...exercise };
}
