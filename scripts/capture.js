// Runs the debugger in a pseudo-terminal, steps through an expansion, and saves what the screen shows as the README's
// two pictures, in docs/ or in the folder named. Build first: npm run build && node scripts/capture.js
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { snapshot, toSvg } from './terminal-svg.js';

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** The lines that are about to run in the animation's frames. Before each, the tree has changed. */
const STOPS = [
  'struct buf *b = bread(ip->dev, root);',
  'brelse(b);',
  'ip->depth++;',
  'uint block = ip->addrs[0];',
  'if (SLOTS(b)[slot] == 0) {',
  'log_write(b);',
  'if (SLOTS(b)[slot] == 0) {',
  'log_write(b);',
];

// The tests' helpers are TypeScript, which Node 20 cannot import as it is.
const helpers = new URL('../node_modules/.cache/capture/', import.meta.url);
await build({
  input: [inPackage('test/support/terminal.ts'), inPackage('test/support/stepping.ts')],
  platform: 'node',
  external: [/^@/],
  output: { dir: fileURLToPath(helpers), entryFileNames: '[name].mjs', chunkFileNames: '[name].mjs' },
});
const { openTerminal } = await import(new URL('terminal.mjs', helpers));
const { FIRST_STOP, move, nextUntil } = await import(new URL('stepping.mjs', helpers));

/** The screen at the start of the second expansion, at each of the stops, and when bmap has returned. */
async function expansionAt(columns, rows) {
  const terminal = openTerminal([], { columns, rows, env: { INODESCOPE_THEME: 'dark' } });
  try {
    await terminal.waitFor(FIRST_STOP);
    await move(terminal, 'e');
    await move(terminal, 'e');
    const screens = [snapshot(terminal.emulator)];
    for (const statement of STOPS) {
      await nextUntil(terminal, statement);
      screens.push(snapshot(terminal.emulator));
    }
    await move(terminal, 'f');
    await terminal.waitFor('Value returned');
    return [...screens, snapshot(terminal.emulator)];
  } finally {
    await terminal.close();
  }
}

const folder = process.argv[2] ?? inPackage('docs');
const whole = (await expansionAt(136, 40)).at(-2);
writeFileSync(join(folder, 'screen.svg'), toSvg([whole], 'inodescope, stopped in bmap at the end of an expansion'));
writeFileSync(join(folder, 'expansion.svg'), toSvg(await expansionAt(80, 24), 'An expansion from depth 1 to depth 2'));
