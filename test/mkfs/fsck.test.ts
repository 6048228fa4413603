import { describe, expect, test } from 'vitest';
import { buildImage, FileSystem, formatReport, fsck, ImageBuilder } from '../../mkfs/index.js';
import { counting, RawImage } from './raw-image.js';

// Blocks are handed out in order, so on this disk of 1,000 they are:
//   32..44 inodes, 45 bitmap, 46 the root directory
//   ONE    data 47
//   SMALL  data 48, table 49, data 50 and 51
//   DEEP   data 52, table 53, data 54..180, root table 181, table 182, data 183 and 184
//   DIR    data 185, which names INNER;  INNER is empty
const [ROOT, ONE, SMALL, DEEP, DIR, INNER] = [1, 2, 3, 4, 5, 6];
const INODES = 32;
const FREE = 500;

function sample(layout: 'expandable' | 'classic' = 'expandable') {
  const files = [
    { name: 'one', content: counting(100) },
    { name: 'small', content: counting(3 * 512) },
    { name: 'deep', content: counting(130 * 512) },
    { name: 'dir/inner', content: counting(0) },
  ];
  return new RawImage(buildImage({ layout, blocks: 1000, files }));
}

const found = (raw: RawImage) => fsck(raw.store).findings.map(({ kind, inode, block }) => [kind, inode, block]);
const leaked = (block: number) => ['leaked-block', undefined, block];

test('a sound image is clean, and its blocks are counted', () => {
  expect(formatReport(fsck(sample().store))).toEqual([
    'expandable layout: 4 files, 2 directories; 136 data blocks, 4 table blocks, 814 free',
    'clean',
  ]);
});

const DAMAGE: Record<string, [(raw: RawImage) => void, ...unknown[][]]> = {
  'a type that does not exist': [(raw) => raw.setInode(ONE, { type: 9 }), ['bad-type', ONE, INODES]],
  'spare bytes in use': [(raw) => raw.inodeBytes(ONE).fill(1, 31), ['spare-bytes', ONE, INODES]],
  'an expansion a block early': [
    (raw) => {
      raw.setWord(FREE, 0, 47);
      raw.mark(FREE, true);
      raw.setAddr(ONE, 0, FREE);
      raw.setInode(ONE, { depth: 1 });
    },
    ['wrong-depth', ONE, INODES],
  ],
  'a size that the depth cannot hold': [(raw) => raw.setInode(ONE, { size: 513 }), ['wrong-depth', ONE, INODES]],
  'an absurd depth': [(raw) => raw.setInode(ONE, { depth: 2 ** 32 - 1 }), ['wrong-depth', ONE, INODES], leaked(47)],
  'an empty file with a depth': [(raw) => raw.setInode(INNER, { depth: 1 }), ['wrong-depth', INNER, INODES]],
  'an empty file with a block': [(raw) => raw.setInode(ONE, { size: 0 }), ['past-end', ONE, 47]],
  'a block past the end': [(raw) => raw.setInode(SMALL, { size: 1024 }), ['past-end', SMALL, 51]],
  'a table past the end': [
    (raw) => raw.setInode(DEEP, { size: 128 * 512 }),
    ['wrong-depth', DEEP, INODES],
    ['past-end', DEEP, 182],
  ],
  'a hole': [(raw) => raw.setWord(49, 1, 0), ['hole', SMALL, 49], leaked(50)],
  'a missing last block': [(raw) => raw.setInode(SMALL, { size: 1537 }), ['hole', SMALL, 49]],
  'a missing root': [(raw) => raw.setAddr(ONE, 0, 0), ['hole', ONE, INODES], leaked(47)],
  'a dropped old root': [(raw) => raw.setWord(181, 0, 0), ['hole', DEEP, 181], leaked(52)],
  'an empty table': [
    (raw) => {
      raw.setWord(181, 2, FREE);
      raw.mark(FREE, true);
    },
    ['empty-table', DEEP, FREE],
  ],
  'a pointer past the disk': [(raw) => raw.setWord(49, 2, 1000), ['bad-pointer', SMALL, 1000], leaked(51)],
  'a pointer into the bitmap': [(raw) => raw.setAddr(ONE, 0, 45), ['bad-pointer', ONE, 45], leaked(47)],
  'a cycle': [(raw) => raw.setWord(182, 1, 181), ['cycle', DEEP, 181], leaked(184)],
  'a block in two files': [(raw) => raw.setWord(182, 0, 47), ['shared-block', DEEP, 47], leaked(183)],
  'a block twice in one file': [(raw) => raw.setWord(49, 2, 50), ['shared-block', SMALL, 50], leaked(51)],
  'a data block marked free': [(raw) => raw.mark(183, false), ['unmarked-block', DEEP, 183]],
  'a table marked free': [(raw) => raw.mark(49, false), ['unmarked-block', SMALL, 49]],
  'metadata marked free': [(raw) => raw.mark(33, false), ['unmarked-block', undefined, 33]],
  'a leaked block': [(raw) => raw.mark(999, true), leaked(999)],
  'a mark past the end of the disk': [(raw) => raw.mark(1000, true), leaked(1000)],
  'a root that is a file': [(raw) => raw.setInode(ROOT, { type: 2 }), ['bad-root', ROOT, INODES]],
  'a directory that ends within an entry': [(raw) => raw.setInode(DIR, { size: 49 }), ['bad-size', DIR, INODES]],
  'an entry for a free inode': [(raw) => raw.setInode(INNER, { type: 0 }), ['bad-entry', DIR, 185]],
  'an entry for an inode that does not exist': [
    (raw) => raw.setEntry(DIR, 2, 200),
    ['bad-entry', DIR, 185],
    ['unreachable', INNER, INODES],
  ],
  'a name with a slash': [(raw) => raw.setEntry(DIR, 2, INNER, 'a/b'), ['bad-entry', DIR, 185]],
  'a name used twice': [(raw) => raw.setEntry(ROOT, 3, SMALL, 'one'), ['duplicate-name', ROOT, 46]],
  'a wrong "."': [(raw) => raw.setEntry(DIR, 0, ROOT), ['bad-dots', DIR, 185]],
  'a missing ".."': [(raw) => raw.setEntry(DIR, 1, 0), ['bad-dots', DIR, 185], ['link-count', ROOT, INODES]],
  'a cycle of directories': [
    (raw) => {
      raw.setInode(INNER, { type: 0 });
      raw.setEntry(DIR, 2, ROOT);
      raw.setInode(ROOT, { nlink: 3 });
    },
    ['linked-directory', DIR, 185],
  ],
  'a link count too high': [(raw) => raw.setInode(ONE, { nlink: 2 }), ['link-count', ONE, INODES]],
  'a named inode with no links': [(raw) => raw.setInode(ONE, { nlink: 0 }), ['link-count', ONE, INODES]],
  'a file that has lost its name': [(raw) => raw.setEntry(ROOT, 2, 0), ['unreachable', ONE, INODES]],
  'a log longer than its area': [(raw) => raw.setWord(2, 0, 30), ['bad-log', undefined, 2]],
  'a log that would overwrite the superblock': [(raw) => raw.commit([[1, []]]), ['bad-log', undefined, 2]],
};

test.each(Object.keys(DAMAGE))('finds %s, and nothing else', (name) => {
  const [damage, ...expected] = DAMAGE[name];
  const raw = sample();
  damage(raw);
  expect(found(raw)).toEqual(expected);
  expect(fsck(raw.store).clean).toBe(false);
});

test('findings say where to look and who else is concerned', () => {
  const raw = sample();
  raw.setWord(181, 0, 0);
  raw.setWord(182, 1, 50);
  raw.mark(47, false);
  raw.setEntry(DIR, 2, 77, '\x1b[2J\x9b');
  raw.setInode(INNER, { type: 0 });
  expect(formatReport(fsck(raw.store)).slice(0, -2)).toEqual([
    'error: inode 4, block 181: slot 0 of table 181 is 0, which leaves a hole at logical blocks 0 to 127 of 130',
    'error: inode 4, block 50: slot 1 of table 182 points here, a block that is already in use by inode 3, at slot 1 of table 49',
    'error: inode 5, block 185: its entry "\\u001b[2J\\u009b" names inode 77, which is free',
    'error: inode 2, block 47: the bitmap (block 45) marks it as free, but it is in use by inode 2, at addrs[0]',
    'error: block 52: the bitmap (block 45) marks 129 blocks from here to 180 as used, but no inode reaches them',
    'error: block 184: the bitmap (block 45) marks it as used, but no inode reaches it',
  ]);
});

test('a flood of one kind is counted, and hides no other kind', () => {
  const raw = sample();
  for (let block = 54; block < 154; block++) raw.mark(block, false);
  raw.mark(FREE, true);
  const report = fsck(raw.store);
  expect(report.findings).toHaveLength(51);
  expect(found(raw).at(-1)).toEqual(leaked(FREE));
  expect(formatReport(report)).toContain('and 50 more of the same kinds');
  expect(formatReport(report).at(-1)).toBe('101 errors found');
});

describe('after a crash', () => {
  test('a committed transaction counts, and one that is not committed does not', () => {
    const builder = new ImageBuilder({ blocks: 1000 });
    builder.append(builder.addFile('f', counting(512)), Buffer.from('more'));
    const raw = new RawImage(buildImage({ blocks: 1000, files: [{ name: 'f', content: counting(512) }] }));
    raw.commit([32, 45, 48, 49].map((home) => [home, builder.store.read(home)]));
    // The power failed when only the inode had reached its home.
    raw.bytes(32).set(builder.store.read(32));
    expect(fsck(raw.store)).toMatchObject({ findings: [], notes: [{ kind: 'committed-log', block: 2 }] });
    expect(Buffer.from(new FileSystem(raw.store).readFile('f')).toString('latin1', 512)).toBe('more');

    raw.setWord(2, 0, 0);
    expect(found(raw)).toContainEqual(['empty-table', 2, 48]);
  });

  test('an unlinked inode may be half freed, as long as it is a sound, shorter file', () => {
    const raw = sample();
    raw.setEntry(ROOT, 4, 0);
    raw.setInode(DEEP, { nlink: 0 });
    raw.setWord(182, 1, 0);
    raw.mark(184, false);
    expect(found(raw)).toEqual([['hole', DEEP, 182]]);

    raw.setInode(DEEP, { size: 129 * 512 });
    expect(fsck(raw.store)).toMatchObject({ clean: true, notes: [{ kind: 'unlinked', inode: DEEP, block: INODES }] });
  });

  test("an unlinked directory's .. is no link", () => {
    const raw = sample();
    raw.setInode(INNER, { type: 0 });
    raw.setEntry(DIR, 2, 0);
    raw.setEntry(ROOT, 5, 0);
    raw.setInode(DIR, { nlink: 0 });
    raw.setInode(ROOT, { nlink: 1 });
    expect(fsck(raw.store)).toMatchObject({ findings: [], notes: [{ kind: 'unlinked', inode: DIR }] });
  });
});

describe('the classic layout', () => {
  test('has its direct blocks, its table and its size checked', () => {
    const raw = sample('classic');
    expect(found(raw)).toEqual([]);
    const [direct, table, indirect] = [raw.follow(DEEP, 11), raw.follow(DEEP, 12), raw.follow(DEEP, 12, 3)];
    raw.setInode(ONE, { size: 71681 });
    raw.setAddr(DEEP, 11, raw.follow(ONE, 0));
    raw.setWord(table, 3, 0);
    expect(found(raw)).toEqual([
      ['bad-size', ONE, INODES],
      ['hole', ONE, INODES],
      ['shared-block', DEEP, raw.follow(ONE, 0)],
      ['hole', DEEP, table],
      leaked(direct),
      leaked(indirect),
    ]);
  });

  test.each([
    [3, 512, []],
    [32, 1024, ['rounded-root']],
  ])("accepts a root of %i entries that xv6's mkfs has rounded up to %i bytes", (entries, size, notes) => {
    const files = Array.from({ length: entries - 2 }, (_, i) => ({ name: `f${i}`, content: counting(i) }));
    const raw = new RawImage(buildImage({ layout: 'classic', blocks: 1000, files }));
    raw.setInode(ROOT, { size });
    expect(found(raw)).toEqual([]);
    expect(fsck(raw.store).notes.map(({ kind }) => kind)).toEqual(notes);
    const fs = new FileSystem(raw.store);
    expect(fs.list(fs.lookup('/'))).toHaveLength(entries);

    raw.setInode(ROOT, { size: 1536 });
    expect(found(raw)).toEqual([['hole', ROOT, INODES]]);
  });
});

test('reads each table and bitmap block at most twice, and no data, on the default disk and on ten times that', () => {
  for (const scale of [1, 10]) {
    const store = buildImage({ blocks: 262144 * scale, files: [{ name: 'f', content: { size: 120e6 * scale } }] });
    let reads = 0;
    const read = (block: number) => {
      reads++;
      return store.read(block);
    };
    const { clean, usage } = fsck({ sectorCount: store.sectorCount, read });
    expect(clean).toBe(true);
    expect(reads).toBeLessThan(2 * (usage.tableBlocks + 64 * scale + 200));
  }
});
