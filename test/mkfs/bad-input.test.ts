import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  buildImage,
  FileSystem,
  formatReport,
  formatTree,
  fsck,
  ImageError,
  identifyImage,
  MemoryStore,
} from '../../mkfs/index.js';
import { EFFORT } from '../support/effort.js';
import { counting, RawImage } from './raw-image.js';

function sample(layout: 'expandable' | 'classic' = 'expandable') {
  const sizes = { a: 130 * 512, b: 20 * 512, 'dir/c': 13 * 512, 'dir/d': 1 };
  const files = Object.entries(sizes).map(([name, size]) => ({ name, content: counting(size) }));
  return new RawImage(buildImage({ layout, blocks: 400, inodes: 20, files }));
}

function diskWith(offset: number, bytes: Iterable<number> | string) {
  const store = new MemoryStore(10_000);
  store.edit(offset >> 9).set(typeof bytes === 'string' ? Buffer.from(bytes, 'latin1') : [...bytes], offset & 511);
  return store;
}

const words = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);

describe('what is no file system is named', () => {
  test.each([
    ['an empty file', new MemoryStore(0), /ends before the superblock/],
    ['zeros', new MemoryStore(1000), /superblock is all zeros/],
    ['a boot disk', diskWith(512, '\x7fELF\x01\x01\x01'), /as xv6\.img is; the file system is in fs\.img/],
    ['a kernel', diskWith(0, '\x7fELF'), /a program or a kernel/],
    ['a .tgz', diskWith(0, [0x1f, 0x8b, 8]), /compressed archive/],
    ['text', diskWith(512, 'Once upon a time there was an inode.'), /not a file system image/],
  ])('%s', (_name, store, message) => {
    expect(() => identifyImage(store)).toThrow(message);
  });

  test.each(['expandable', 'classic'] as const)('a truncated %s image', (layout) => {
    const { store } = sample(layout);
    const truncated = { sectorCount: 399, read: (block) => store.read(block) };
    expect(() => fsck(truncated)).toThrow(/truncated: its superblock describes 400 blocks, but it holds only 399/);
  });

  test.each([
    ['version', 2, /format version 2.*needs a newer inodescope/],
    ['version', 0, /no format version 0/],
    ['size', 2 ** 32 - 1, /damaged: size is 4294967295/],
    ['nblocks', 400, /nblocks is 400, but size is 400/],
    ['nblocks', 399, /bitmap .* runs into the data/],
    ['ninodes', 2 ** 31, /ninodes is 2147483648/],
    ['ninodes', 33, /inodes .* run into the bitmap/],
    ['nlog', 0, /nlog is 0/],
    ['nlog', 31, /log .* runs into the inodes/],
    ['logstart', 1, /logstart is 1/],
    ['bmapstart', 32, /inodestart is 32, which is not before bmapstart/],
  ])('a superblock whose %s is %i', (field, value, message) => {
    const raw = sample();
    raw.setSuper(field, value);
    expect(() => identifyImage(raw.store)).toThrow(message);
  });
});

describe("another layout of xv6's file system is told from damage", () => {
  function expectUnknown(store, reason: RegExp) {
    expect(identifyImage(store)).toEqual({ layout: 'unknown', reason: expect.stringMatching(reason) });
    expect(() => fsck(store)).toThrow(/neither classic nor expandable/);
  }

  /** Turns a classic file of more than 12 blocks into one with 11 direct blocks and its table in addrs[11]. */
  function giveElevenDirect(raw: RawImage, inum: number) {
    const table = raw.follow(inum, 12);
    raw.bytes(table).copyWithin(4, 0);
    raw.setWord(table, 0, raw.follow(inum, 11));
    raw.setAddr(inum, 11, table);
    raw.setAddr(inum, 12, 0);
  }

  test('by how many files differ', () => {
    const raw = sample('classic');
    giveElevenDirect(raw, 2);
    expect(fsck(raw.store).findings[0]).toMatchObject({ kind: 'hole', inode: 2 });
    giveElevenDirect(raw, 3);
    giveElevenDirect(raw, 5);
    expectUnknown(raw.store, /3 of its 3 larger files/);
  });

  test('by the size of its inodes', () => {
    const raw = new RawImage(buildImage());
    raw.setSuper('magic', 0);
    expectUnknown(raw.store, /200 inodes take 13 blocks/);
  });

  test('by a file that goes on past a full table', () => {
    const raw = new RawImage(buildImage({ layout: 'classic', files: [{ name: 'f', content: { size: 71680 } }] }));
    raw.setInode(2, { size: 100_000 });
    expectUnknown(raw.store, /inode 2 fills its table and goes on to 100,000 bytes/);
  });

  test('by its superblock', () => {
    expectUnknown(diskWith(1024, words(5000, 4950, 200, 30, 2, 32, 45)), /blocks have 1,024 bytes/);
    expectUnknown(diskWith(1024, words(0x10203040, 5000)), /RISC-V/);
    expectUnknown(diskWith(512, words(10_000, 9900, 200, 30)), /early revisions/);
  });
});

describe('the reader refuses a file that it cannot read rightly', () => {
  test('a tree whose every slot points to its root', () => {
    const raw = sample();
    const root = raw.follow(2, 0);
    for (let slot = 0; slot < 128; slot++) raw.setWord(root, slot, root);
    raw.setInode(2, { depth: 4, size: 2 ** 32 - 1 });
    const fs = new FileSystem(raw.store);
    const message = `inode 2 is damaged: slot 0 of table ${root} points to block ${root}, which closes a cycle`;
    expect(() => fs.readFile('a')).toThrow(message);
    expect(() => [...formatTree(fs, fs.lookup('a'))]).toThrow(message);
    expect(fsck(raw.store).findings[0]).toMatchObject({ kind: 'cycle', inode: 2, block: root });
  });

  test.each([
    ['a hole', (raw) => raw.setWord(raw.follow(3, 0), 7, 0), /no logical block 7/],
    ['a pointer past the disk', (raw) => raw.setWord(raw.follow(3, 0), 7, 400), /block 400, which is outside/],
    ['a block used twice', (raw) => raw.setWord(raw.follow(3, 0), 7, raw.bmap(3, 0)), /uses twice/],
    ['an absurd depth', (raw) => raw.setInode(3, { depth: 5 }), /depth is 5/],
    ['a free inode', (raw) => raw.setInode(3, { type: 0 }), /it is free, but "\/b" names it/],
    ['an inode that does not exist', (raw) => raw.setEntry(1, 3, 20), /no inode 20/],
  ])('%s', (_name, damage, message) => {
    const raw = sample();
    damage(raw);
    expect(() => new FileSystem(raw.store).readFile('b')).toThrow(message);
  });

  test('a path that leads nowhere', () => {
    const fs = new FileSystem(sample().store);
    expect(() => fs.lookup('dir/x/y')).toThrow('there is no "/dir/x" in the image');
    expect(() => fs.lookup('a/x')).toThrow('"/a" is not a directory');
  });
});

test('names that are not UTF-8 stay distinct', () => {
  const raw = sample();
  raw.setEntry(1, 2, 2, Uint8Array.of(0xe9));
  raw.setEntry(1, 3, 3, Uint8Array.of(0xe8));
  expect(fsck(raw.store).findings).toEqual([]);
  expect(new FileSystem(raw.store).lookup('è').inum).toBe(3);
});

test.each(['expandable', 'classic'] as const)('mutated %s images never crash, and read whole if clean', (layout) => {
  const pristine = sample(layout);
  const fs = new FileSystem(pristine.store);
  const structure = [1, 2, 32, 32, 32, pristine.super('bmapstart')];
  for (let inum = 1; inum <= 6; inum++) {
    const inode = fs.inode(inum);
    fs.walk(inode, ({ height, diskBlock }) => (height > 0 || inode.type === 1) && structure.push(diskBlock));
  }
  const value = fc.oneof(fc.nat(5), fc.nat(410), fc.constantFrom(...structure), fc.nat(2 ** 32 - 1));
  const mutation = fc.tuple(fc.constantFrom(...structure), fc.oneof(fc.nat(24), fc.nat(127)), value);
  const outcomes = new Set<string>();

  function attempt(action: () => void): boolean {
    try {
      action();
      return true;
    } catch (error) {
      if (error instanceof ImageError) return false;
      throw error;
    }
  }

  const property = fc.property(fc.array(mutation, { minLength: 1, maxLength: 4 }), (mutations) => {
    const raw = sample(layout);
    for (const [block, index, word] of mutations) raw.setWord(block, index, word);
    if (!attempt(() => identifyImage(raw.store)) || identifyImage(raw.store).layout === 'unknown') {
      outcomes.add('refused');
      return;
    }
    const report = fsck(raw.store);
    expect(formatReport(report).join('')).not.toMatch(/undefined|NaN|\p{Cc}/u);
    outcomes.add(report.clean ? 'clean' : 'faulty');
    const mutated = new FileSystem(raw.store);
    attempt(() => mutated.lookup('dir/../dir/c'));
    for (let inum = 1; inum < mutated.superblock.ninodes; inum++) {
      const inode = mutated.inode(inum);
      let length = 0;
      const readable = attempt(() => {
        Array.from(formatTree(mutated, inode));
        for (const chunk of mutated.chunks(inode)) length += chunk.length;
      });
      if (!report.clean || inode.type === 0) continue;
      expect(readable).toBe(true);
      expect(length).toBe(inode.size - (mutated.isRoundedUpRoot(inode) ? 512 : 0));
    }
  });
  fc.assert(property, { seed: 7, numRuns: 500 * EFFORT });
  expect([...outcomes].sort()).toEqual(['clean', 'faulty', 'refused']);
});
