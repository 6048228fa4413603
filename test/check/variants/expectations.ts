// What the checker has to say about a variant. The quick and the slow suite share the variants out between them.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/support/paths.js';
import { blamedLines, buildVariant, CORRECT, FAULTY } from './index.js';
import type { CorrectVariant, FaultyVariant, Variant } from './variant.js';

const QUICK: (keyof typeof CORRECT | keyof typeof FAULTY)[] = ['classic', 'no-log-write', 'old-root-dropped'];

async function reportOn(variant: Variant) {
  const folder = mkdtempSync(join(tmpdir(), 'inodescope-variant-'));
  try {
    // The built command is several times quicker than the sources are under the test runner, and two can run at once.
    const command = [
      packagePath('bin', 'inodescope.js'),
      'check',
      await buildVariant(variant, folder),
      '--format',
      'json',
    ];
    const { stdout } = await promisify(execFile)(process.execPath, command).catch((failed) => failed);
    return JSON.parse(stdout).results[0];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function testVariants(suite: 'quick' | 'slow') {
  const share = <T>(variants: Record<string, T>) =>
    Object.entries(variants).filter(([name]) => QUICK.some((quick) => quick === name) === (suite === 'quick'));

  test.concurrent.each(share<CorrectVariant>(CORRECT))('%s passes, with its layout named', async (_name, variant) => {
    const report = await reportOn(variant);
    expect(report.findings).toEqual([]);
    expect(report).toMatchObject({ verdict: 'passed', expandable: variant.expandable, notChecked: [] });
    expect(report.layout).toMatch(variant.named);
    if (variant.remark) expect(report.stages.at(-1)?.detail).toMatch(variant.remark);
    const unpassed = report.stages.filter(({ status }) => status !== 'passed');
    expect(variant.expandable ? unpassed : unpassed.filter(({ status }) => status !== 'not-checked')).toEqual([]);
  });

  test.concurrent.each(share<FaultyVariant>(FAULTY))('%s is found', async (_name, variant) => {
    const { verdict, findings, stages } = await reportOn(variant);
    const [first] = findings;
    expect(variant.kinds, JSON.stringify(findings, undefined, 2)).toContain(first?.kind);
    expect(first.severity).toBe(variant.verdict ? 'warning' : 'error');
    expect(verdict).toBe(variant.verdict ?? 'failed');
    expect(first.evidence.join('\n')).toMatch(/\d/);
    // The checker sees from the bitmap that a disk is too small and never fills it, so there is no moment to go to.
    if (first.kind !== 'disk-full' && !variant.says) expect(first.replay).toMatch(/^replay /);
    const passed = stages.filter(({ status }) => status === 'passed' || status === 'warning');
    expect(passed.length).toBeGreaterThanOrEqual(variant.passes ?? 0);
    if (variant.says) {
      expect([first.title, first.message, ...first.evidence].join('\n')).toMatch(variant.says);
      expect(findings.flatMap(({ place }) => place ?? [])).toEqual([]);
    }
    expect(first.chain.length).toBeLessThanOrEqual(8);
    const lines = blamedLines(variant);
    if (lines.length > 0) expect(lines).toContain(`${first.place?.file}:${first.place?.line}`);
    if (variant.note) expect(first.chain[0].note).toMatch(variant.note);
  });
}
