// Faults beyond the well-known ones of variants/, and kernels that are odd but right.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openSession } from '../support/session.js';
import { checkEdited, inBmap } from './edited.js';
import type { Edit } from './variants/variant.js';

const SLOT = 'uint slot = bn / CAPACITY(layer - 1) % NINDIRECT;';

test.each([
  ['hang', 'if (bn == 100) for (;;) ((volatile struct inode *)ip)->minor++;'],
  ['hang', 'if (bn == 100) lock(&ip->lock);'],
  ['panic', 'if (bn == 100) panic("not yet");'],
  ['panic', 'if (bn == 100) *(volatile uint *)0xF0000000 = 1;'],
  ['early-allocation', 'if (bn == 100 && BLOCKS_IN(ip) <= bn) balloc(ip->dev);'],
])('%s is blamed on its line: %s', async (kind, line) => {
  const { errors } = await checkEdited([inBmap(line)]);
  expect(errors).toMatchObject([{ kind, stage: 'first-expansion', place: { source: line } }]);
  expect(errors[0].evidence[0]).toContain('logical block 100');
});

test('an index past the end of a table is blamed on the line that computes it', async () => {
  const wrong = 'uint slot = bn / CAPACITY(layer - 1);';
  const { errors } = await checkEdited([['fs/bmap.c', SLOT, wrong]]);
  expect(errors).toMatchObject([{ kind: 'table-overrun', stage: 'second-expansion', place: { source: wrong } }]);
});

test('a tree whose source no longer compiles is explained as it was built', async () => {
  const wrong = 'uint slot = bn / CAPACITY(layer - 1);';
  const { errors } = await checkEdited([['fs/bmap.c', SLOT, wrong]], (folder) =>
    appendFileSync(join(folder, 'source', 'kernel', 'fs', 'bmap.c'), 'half a statement'),
  );
  expect(errors).toMatchObject([{ kind: 'table-overrun', place: { source: wrong } }]);
});

test('a depth that is not saved is found at the first expansion', async () => {
  const { errors } = await checkEdited([['fs/inode.c', '  stored->depth = ip->depth;\n', '']]);
  expect(errors).toMatchObject([{ kind: 'inode-not-saved', place: { function: 'iupdate' } }]);
  expect(errors[0].evidence).toContain('depth is 1 in memory and 0 on the disk');
});

test('a byte that a read gets wrong is found', async () => {
  const flip = '    if (bn == 77 && count > 9) dst[done + 9] ^= 1;\n';
  const { errors } = await checkEdited([['fs/contents.c', /(?<=memcpy\(dst \+ done.*\n)/, flip]]);
  expect(errors).toMatchObject([{ kind: 'wrong-data' }]);
  expect(errors[0].evidence.join('\n')).toContain('at offset 39,433');
});

test('a log that never commits is found by a power cut, to which the debugger can go', async () => {
  const { folder, errors } = await checkEdited([['fs/log.c', /write_header\(\); \/\/ from here on.*/, '']]);
  expect(errors).toMatchObject([{ kind: 'crash-damage', stage: 'power-cuts' }]);
  const [, block] = /to \D*(\d+)$/.exec(errors[0].evidence[0]) ?? [];
  const { session, run } = await openSession({ target: folder });
  await run(errors[0].replay ?? '');
  const { machine } = session.inspector;
  expect(machine.ide.recent().at(-1)).toMatchObject({ sector: Number(block), completedAt: machine.clock });
});

test('a new root without a log_write of its own is only a warning, since balloc has logged it', async () => {
  const { errors, report } = await checkEdited([['fs/bmap.c', 'ip->addrs[0];\n    log_write(b);', 'ip->addrs[0];']]);
  expect(errors).toEqual([]);
  const place = { source: 'SLOTS(b)[0] = ip->addrs[0];' };
  expect(report.findings).toContainEqual(
    expect.objectContaining({ kind: 'change-not-logged', place: expect.objectContaining(place) }),
  );
});

test('tables that do not hold plain block numbers are not checked, and not failed', async () => {
  // Slots past those that mkfs's files use carry a flag.
  const edits: Edit[] = [
    ['fs/bmap.c', 'SLOTS(b)[slot] = balloc(ip->dev);', 'SLOTS(b)[slot] = balloc(ip->dev) ^ (slot > 50 ? 1 << 30 : 0);'],
    ['fs/bmap.c', 'block = SLOTS(b)[slot];', 'block = SLOTS(b)[slot] & ~(1 << 30);'],
    ['fs/tree.c', 'prune(ip, SLOTS(table)[slot],', 'prune(ip, SLOTS(table)[slot] & ~(1 << 30),'],
  ];
  const { report, errors, statuses } = await checkEdited(edits);
  expect(errors).toEqual([]);
  expect(report).toMatchObject({ verdict: 'incomplete', layout: 'unknown' });
  expect(report.notChecked.join('\n')).toContain('plain block numbers');
  expect(statuses).toMatchObject({ 'second-expansion': 'not-checked', layout: 'not-checked', delete: 'passed' });
});
