// How often `check` finds a fault and names its line, on seeded mutants of our kernel and on labelled trees.

import { dirname, join } from 'node:path';
import { DebugInfo } from '../../../src/debuginfo/index.js';
import { runCommand } from '../diagnosis/command.js';
import { MKFS, makesSoundImage, mkfsMutant, mkfsOriginals } from '../diagnosis/mkfs-mutants.js';
import { type Compiler, gccWorks, MutantBuilder } from '../diagnosis/mutants.js';
import { DEFAULT_MUTANTS } from '../diagnosis/options.js';
import { Oracle } from '../diagnosis/oracle.js';
import { eachTree, type Judged, overall, split } from '../diagnosis/results.js';
import { type CheckResult, score } from '../diagnosis/scoring.js';
import { type LabelledTree, treesIn } from '../diagnosis/trees.js';
import type { Bench, Row } from '../row.js';

const AT_ONCE = 2;

async function sideBySide<T, R>(items: T[], doing: string, work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  let next = 0;
  const worker = async () => {
    for (let index = next++; index < items.length; index = next++) {
      if (process.stderr.isTTY) process.stderr.write(`${doing} ${index + 1} of ${items.length}\x1b[K\r`);
      results[index] = await work(items[index]).catch((error) => {
        next = items.length;
        throw error;
      });
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, worker));
  if (process.stderr.isTTY) process.stderr.write('\x1b[K');
  return results;
}

function chosenCompilers({ diagnosis: { compiler }, scratch }: Bench): Compiler[] {
  if (compiler === 'clang') return ['clang'];
  if (gccWorks(scratch)) return compiler === 'gcc' ? ['gcc'] : ['gcc', 'clang'];
  if (compiler === 'gcc') throw new Error('there is no gcc here that makes 32-bit x86 code');
  return ['clang'];
}

async function buildMutants(bench: Bench, count: number): Promise<LabelledTree[]> {
  const { firstSeed, keep = join(bench.scratch, 'mutants') } = bench.diagnosis;
  const seeds = Array.from({ length: count }, (_, index) => firstSeed + index);
  if (bench.diagnosis.mkfs) {
    console.log(`Seeds ${firstSeed} to ${seeds.at(-1)}, in the iappend of our C mkfs.`);
    return [...mkfsOriginals(keep), ...seeds.map((seed) => mkfsMutant(keep, seed))];
  }
  const compilers = chosenCompilers(bench);
  const builder = new MutantBuilder(keep, bench.scratch, compilers);
  const originals = await builder.buildOriginals();
  const mutants = await sideBySide(seeds, 'building', (seed) => builder.buildMutant(seed));
  const { notCompiled, sameCode } = builder.setAside;
  console.log(`Seeds ${firstSeed} to ${seeds.at(-1)}, built at -O2 by ${compilers.join(' and ')}.`);
  console.log(`Mutations set aside: ${notCompiled} did not compile, and ${sameCode} gave the same machine code.`);
  return [...originals, ...mutants];
}

async function check(bench: Bench, folder: string): Promise<CheckResult> {
  const { mkfs } = bench.diagnosis;
  const { status, output, errors } = await runCommand([
    'check',
    folder,
    ...(mkfs ? ['--mkfs', mkfs === true ? MKFS : mkfs] : []),
    '--format',
    'json',
    '--timeout',
    `${bench.timeout}`,
  ]);
  try {
    return JSON.parse(output).results[0];
  } catch {
    return {
      verdict: 'incomplete',
      findings: [],
      problem: { kind: 'internal', message: errors.trim() || `exit status ${status}` },
    };
  }
}

async function judge(bench: Bench, oracle: Oracle, tree: LabelledTree): Promise<Judged> {
  const { folder, truth, origin } = tree;
  const result = await check(bench, folder);
  const kernelFiles = truth === 'image' && !result.problem ? DebugInfo.open(join(folder, 'kernel')).sourceFiles() : [];
  const judged = { tree, result, ...score(truth, result, kernelFiles) };
  const mayBeEquivalent = origin && judged.outcome === 'missed' && result.verdict === 'passed';
  const behavesAlike = () =>
    bench.diagnosis.mkfs
      ? makesSoundImage(folder, bench.scratch)
      : oracle.behavesAlike(folder, join(dirname(folder), origin.original));
  if (mayBeEquivalent && (await behavesAlike())) judged.outcome = 'same behaviour';
  return judged;
}

export const diagnosis: Row = {
  name: 'diagnosis',
  summary: 'how often check finds a fault and names its line (only if named in --rows)',
  onlyIfNamed: true,
  async once(bench) {
    const { labelled, only, each, mutants = labelled ? 0 : DEFAULT_MUTANTS } = bench.diagnosis;
    const trees = labelled ? treesIn(labelled).filter(({ name }) => only?.test(name) ?? true) : [];
    if (mutants > 0) trees.push(...(await buildMutants(bench, mutants)));
    if (trees.length === 0) throw new Error(`no tree in ${labelled} matches ${only}`);

    const oracle = new Oracle(bench.scratch, bench.timeout);
    const all = await sideBySide(trees, 'checking', (tree) => judge(bench, oracle, tree));
    const same = all.filter(({ outcome }) => outcome === 'same behaviour').length;
    console.log(`Mutants set aside: ${same} passed the check, and behave like the unmutated code.\n`);
    const tables = [
      each && eachTree(all),
      split(all, 'mutation', ({ origin }) => origin?.kind),
      split(all, 'function', ({ origin }) => origin?.function),
      split(all, 'compiler', ({ origin }) => origin?.compiler),
      split(all, 'fault in', ({ origin, truth }) => (origin ? undefined : truth === 'image' ? 'image' : 'kernel')),
    ];
    for (const table of tables) if (table) console.log(`${table}\n`);
    return overall(all);
  },
};
