// `npm run bench`: measures the chosen rows on the chosen guests and prints a table for each. The method is in
// docs/performance.md. It exits with 1 if a row could not be measured, but not for a missed goal.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, loadavg, tmpdir, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { parseCount } from '../../src/cli/flag-values.js';
import { addDiagnosisOptions } from './diagnosis/options.js';
import { type Figure, formatFigures } from './figures.js';
import { chosenRivals, RIVALS } from './rivals.js';
import type { Bench } from './row.js';
import { ROWS } from './rows/index.js';
import { ALLOCATORS, builtInWorkload, type TreeChoice, treeWorkload, type Workload } from './workloads.js';

const trees: TreeChoice[] = [];

/** npm runs a script in the package's folder, but a path is meant from where the user is. */
const userPath = (path: string) => resolve(process.env.INIT_CWD ?? '.', path);

function someOf(names: string[]) {
  return (text: string): string[] => {
    const chosen = text === 'none' ? [] : text.toLowerCase().split(',');
    if (chosen.every((name) => names.includes(name))) return chosen;
    throw new InvalidArgumentError(`Choose from ${names.join(', ')}, with commas between them, or none.`);
  };
}

function forLastTree(field: 'line' | 'expect' | 'faulty') {
  return (text: string) => {
    if (trees.length === 0) throw new InvalidArgumentError('It must follow a --tree.');
    trees.at(-1)[field] = field === 'faulty' ? userPath(text) : text;
  };
}

const rowNames = ROWS.map(({ name }) => name);
const rivalNames = RIVALS.map(({ name }) => name.toLowerCase());
const command = new Command('npm run bench --')
  .option('--rows <names>', 'what to measure (default: all but diagnosis)', someOf(rowNames))
  .option('--runs <n>', 'runs of each contender', parseCount, 3)
  .option('--against <names>', 'the emulators to compare with', someOf(rivalNames), rivalNames)
  .option('--allocators <names>', 'of the built-in kernel (default: both; with --tree, none)', someOf(ALLOCATORS))
  .option('--tree <folder>', 'a built tree to run; may be repeated', (path) => trees.push({ folder: userPath(path) }))
  .option('--line <text>', 'the shell line for the last --tree (default: big)', forLastTree('line'))
  .option('--expect <text>', 'what its console must show for a run to count', forLastTree('expect'))
  .option('--faulty <folder>', 'a build of the last --tree with a fault, for the row check', forLastTree('faulty'))
  .option('--bios <file>', 'SeaBIOS for v86 (default: the one that came with QEMU)', userPath)
  .option('--timeout <seconds>', 'when a single run counts as hung', parseCount, 900)
  .addHelpText('after', `\nRows:\n${ROWS.map(({ name, summary }) => `  ${name.padEnd(13)}${summary}`).join('\n')}`);
const options = addDiagnosisOptions(command, userPath).parse().opts();

function describeHost(bench: Bench): string {
  const versions = chosenRivals(bench).map((rival) => `${rival.name} ${rival.version() ?? 'absent'}`);
  const hardware = `${cpus()[0]?.model}, ${cpus().length} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const software = [`${process.platform} ${process.arch}`, `Node ${process.versions.node}`, ...versions].join(', ');
  return `${hardware}; ${software}; load average ${loadavg()[0].toFixed(1)} at the start`;
}

async function section(title: string, measure: () => Promise<Figure[]>): Promise<void> {
  console.log(`\n## ${title}\n`);
  try {
    console.log(formatFigures(await measure()));
  } catch (error) {
    console.log(`FAILED: ${error.message}`);
    process.exitCode = 1;
  }
}

const scratch = mkdtempSync(join(tmpdir(), 'inodescope-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

const bench: Bench = {
  runs: options.runs,
  scratch,
  rivals: options.against,
  bios: options.bios,
  timeout: options.timeout,
  diagnosis: options,
};
const rows = ROWS.filter(({ name, onlyIfNamed }) => options.rows?.includes(name) ?? !onlyIfNamed);
const workloads: Workload[] = [];
try {
  if (rows.some((row) => 'perWorkload' in row)) {
    const allocators = options.allocators ?? (trees.length > 0 ? [] : ALLOCATORS);
    for (const allocator of allocators) workloads.push(await builtInWorkload(allocator, scratch));
  }
  workloads.push(...trees.map(treeWorkload));
} catch (error) {
  console.error(`bench: ${error.message}`);
  process.exit(2);
}

console.log(describeHost(bench));
for (const row of rows) {
  if ('once' in row) await section(row.name, () => row.once(bench));
  else {
    for (const workload of workloads)
      await section(`${row.name}: ${workload.title}`, () => row.perWorkload(bench, workload));
  }
}
