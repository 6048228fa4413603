// The flags of the diagnosis row.
import { type Command, Option } from 'commander';
import { parseCount, parseWhole } from '../../../src/cli/flag-values.js';

export interface DiagnosisOptions {
  firstSeed: number;
  mutants?: number;
  mkfs?: string | true;
  compiler: 'gcc' | 'clang' | 'mixed';
  labelled?: string;
  only?: RegExp;
  keep?: string;
  each?: boolean;
}

export const DEFAULT_MUTANTS = 150;

export function addDiagnosisOptions(command: Command, userPath: (path: string) => string): Command {
  const compiler = new Option(
    '--compiler <name>',
    'for the mutants; mixed is clang alone where gcc cannot make x86 code',
  );
  return command
    .optionsGroup('Options of the diagnosis row:')
    .option('--first-seed <n>', 'the seed of the first mutant; the others follow on', parseWhole, 1)
    .option('--mutants <n>', `how many to make (default: ${DEFAULT_MUTANTS}; with --labelled, none)`, parseCount)
    .option('--mkfs [file]', 'mutate our C mkfs instead of the kernel; with --labelled, check this file of each tree')
    .addOption(compiler.choices(['gcc', 'clang', 'mixed']).default('mixed'))
    .option('--keep <folder>', 'build the mutants here, so that it can be given to --labelled', userPath)
    .option('--labelled <folder>', 'a folder of built trees, each with a file TRUTH', userPath)
    .option('--only <pattern>', 'of those, the ones whose name matches', (text) => new RegExp(text))
    .option('--each', 'print a row for each tree too');
}
