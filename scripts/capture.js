// Runs the debugger in a pseudo-terminal, steps into the middle of an expansion, and puts what the screen shows between
// the capture markers of README.md, or of the file named. Build first: npm run build && node scripts/capture.js
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const MARKED = /(<!-- capture -->)[\s\S]*?(<!-- \/capture -->)/;

const file = process.argv[2] ?? inPackage('README.md');
const page = readFileSync(file, 'utf8');
if (!MARKED.test(page)) {
  console.error(`${file} has no <!-- capture --> followed by <!-- /capture -->`);
  process.exit(2);
}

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

const terminal = openTerminal([], { columns: 120, rows: 34 });
try {
  await terminal.waitFor(FIRST_STOP);
  await move(terminal, 'e');
  await move(terminal, 'e');
  // The new root holds the old one, and the inode does not point to it yet.
  const screen = await nextUntil(terminal, 'brelse(b);');
  writeFileSync(
    file,
    page.replace(MARKED, (_all, start, end) => `${start}\n\`\`\`text\n${screen}\n\`\`\`\n${end}`),
  );
} finally {
  await terminal.close();
}
