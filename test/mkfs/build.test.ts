import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { buildImage, FileSystem, fsck, ImageBuilder, ImageError } from '../../mkfs/index.js';
import { counting, countingBytes, RawImage } from './raw-image.js';

const KiB = 1024;
const MiB = 1024 * KiB;
const GiB = 1024 * MiB;
const same = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;

describe('an empty image', () => {
  test('has the documented superblock, root inode, root directory and bitmap', () => {
    const raw = new RawImage(buildImage());
    expect([0, 1, 2, 3, 4, 5, 6].map((i) => raw.word(1, i))).toEqual([262144, 262034, 200, 30, 2, 32, 45]);
    expect(raw.bytes(1).toString('latin1', 28, 37)).toBe('XPND\x01\0\0\0\0');
    expect(raw.inodeBytes(1).toString('hex')).toBe(`010000000000010020000000000000006e000000${'00'.repeat(12)}`);
    expect(raw.bytes(110).toString('latin1', 0, 32)).toBe(`\x01\0.${'\0'.repeat(13)}\x01\0..${'\0'.repeat(12)}`);
    expect(raw.bytes(45).toString('hex', 0, 15)).toBe(`${'ff'.repeat(13)}7f00`);
  });

  test('in the classic layout has the geometry that xv6 prints at boot, and no magic', () => {
    const raw = new RawImage(buildImage({ layout: 'classic', blocks: 1000 }));
    expect([0, 1, 2, 3, 4, 5, 6, 7, 8].map((i) => raw.word(1, i))).toEqual([1000, 941, 200, 30, 2, 32, 58, 0, 0]);
    expect(raw.inodeBytes(1).toString('hex')).toBe(`0100000000000100200000003b000000${'00'.repeat(48)}`);
  });
});

describe('iappend', () => {
  test.each([
    ['expandable', 0, 0, 0],
    ['expandable', 1, 0, 0],
    ['expandable', 512, 0, 0],
    ['expandable', 513, 1, 1],
    ['expandable', 64 * KiB, 1, 1],
    ['expandable', 64 * KiB + 1, 2, 3],
    ['expandable', 8 * MiB, 2, 129],
    ['expandable', 8 * MiB + 1, 3, 132],
    ['expandable', GiB, 3, 16513],
    ['expandable', GiB + 1, 4, 16517],
    ['classic', 6144, 0, 0],
    ['classic', 6145, 0, 1],
    ['classic', 71680, 0, 1],
  ] as const)('%s, %i bytes: depth %i, %i tables', (layout, size, depth, tables) => {
    const store = buildImage({ layout, blocks: 2_200_000, files: [{ name: 'f', content: counting(size) }] });
    const fs = new FileSystem(store);
    const inode = fs.lookup('/f');
    const blocks = Math.ceil(size / 512);
    expect(inode).toMatchObject({ size, depth, nlink: 1 });
    expect(fsck(store)).toMatchObject({ findings: [], usage: { dataBlocks: blocks + 1, tableBlocks: tables } });

    const raw = new RawImage(store);
    for (const bn of [0, 1, 11, 12, 127, 128, 16383, 16384, 2097151, blocks - 1]) {
      if (bn < 0 || bn >= blocks) continue;
      const expected = new Uint8Array(512);
      counting(size).fill(expected.subarray(0, size - bn * 512), bn * 512);
      expect(same(store.read(raw.bmap(2, bn)), expected), `logical block ${bn}`).toBe(true);
      expect(fs.diskBlockOf(inode, bn)).toBe(raw.bmap(2, bn));
    }
    expect(fs.diskBlockOf(inode, blocks)).toBe(0);
    if (size < GiB) expect(same(fs.readFile('f'), countingBytes(size))).toBe(true);
  });

  test('appends of any lengths, to two files in turn, read back whole', () => {
    const lengths = fc.oneof(fc.constantFrom(0, 1, 511, 512, 513), fc.nat(11_000));
    const appends = fc.array(fc.tuple(fc.nat(1), lengths), { minLength: 6, maxLength: 30 });
    const property = fc.property(fc.constantFrom('expandable', 'classic'), appends, (layout, steps) => {
      const builder = new ImageBuilder({ layout, blocks: 2000 });
      const files = ['a', 'b'].map((name) => ({ name, inum: builder.addFile(name, { size: 0 }), model: [] }));
      for (const [step, [which, length]] of steps.entries()) {
        const { inum, model } = files[which];
        if (layout === 'classic' && Buffer.concat(model).length + length > 71680) continue;
        model.push(countingBytes(length).map((byte) => byte + step + 1));
        builder.append(inum, model.at(-1));
      }
      const fs = new FileSystem(builder.store);
      for (const { name, model } of files) expect(same(fs.readFile(name), Buffer.concat(model))).toBe(true);
      expect(fsck(builder.store).findings).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('reports each step of an expansion, with the store already showing it', () => {
    const builder = new ImageBuilder();
    const inum = builder.addFile('f', counting(64 * KiB));
    const raw = new RawImage(builder.store);
    const steps = [];
    builder.observer = (step) => steps.push({ ...step, rootOnDisk: raw.follow(inum, 0) });
    builder.append(inum, counting(1));
    // The root directory has block 110; the file has data 111, table 112 and data 113 to 239.
    expect(steps).toEqual([
      { kind: 'allocate', inum, diskBlock: 240, role: 'table', rootOnDisk: 112 },
      { kind: 'link', inum, diskBlock: 112, table: 240, slot: 0, rootOnDisk: 112 },
      { kind: 'expand', inum, diskBlock: 240, depth: 2, rootOnDisk: 240 },
      { kind: 'allocate', inum, diskBlock: 241, role: 'table', rootOnDisk: 240 },
      { kind: 'link', inum, diskBlock: 241, table: 240, slot: 1, rootOnDisk: 240 },
      { kind: 'allocate', inum, diskBlock: 242, role: 'data', rootOnDisk: 240 },
      { kind: 'link', inum, diskBlock: 242, table: 241, slot: 0, rootOnDisk: 240 },
    ]);
  });

  test('fetches content only when it is read', () => {
    const offsets = [];
    const content = { size: MiB, fill: (_target, offset) => offsets.push(offset) };
    const store = buildImage({ files: [{ name: 'f', content }] });
    fsck(store);
    store.read(new RawImage(store).bmap(2, 1000));
    expect(offsets).toEqual([512_000]);
  });
});

describe('directories', () => {
  test.each([
    [32, 0],
    [33, 1],
  ])('a root of %i entries has depth %i', (entries, depth) => {
    const files = Array.from({ length: entries - 2 }, (_, i) => ({ name: `f${i}`, content: counting(i) }));
    const store = buildImage({ files });
    const fs = new FileSystem(store);
    expect(fs.lookup('/')).toMatchObject({ size: entries * 16, depth });
    expect(fs.list(fs.lookup('/')).map(({ name }) => name)).toEqual(['.', '..', ...files.map(({ name }) => name)]);
    expect(fsck(store)).toMatchObject({ findings: [], notes: [] });
  });

  test('are made on the way to a file, and count their subdirectories as links', () => {
    const builder = new ImageBuilder();
    builder.addFile('/a/b/fourteen_bytes', Buffer.from('deep'));
    builder.addDirectory('a/é');
    builder.addDevice('console', 1, 2);
    const fs = new FileSystem(builder.store);
    expect(['/', '/a', '/a/b'].map((path) => fs.lookup(path).nlink)).toEqual([2, 3, 1]);
    expect(Buffer.from(fs.readFile('a/é/..//b/./fourteen_bytes')).toString()).toBe('deep');
    expect(fs.lookup('console')).toMatchObject({ type: 3, major: 1, minor: 2 });
    expect(fsck(builder.store)).toMatchObject({ findings: [], usage: { files: 1, directories: 4, devices: 1 } });
  });
});

describe('what cannot be built', () => {
  test.each([
    ['fifteen_bytes_x', 0, /"fifteen_bytes_x" is too long: it has 15 bytes/],
    ['éééééééé', 0, /too long: it has 16 bytes/],
    ['taken', 0, /both be named "taken"/],
    ['taken/inside', 0, /"taken" is not a directory/],
    ['..', 0, /cannot be a file's name/],
    ['', 0, /cannot be a file's name/],
    ['huge', 2 ** 32, /at most 4,294,967,295/],
    ['large', 200 * 512, /"large" does not fit: it needs 203 blocks, and the disk has 153 of its 200 left/],
    ['new/large', 200 * 512, /"new\/large" does not fit/],
    ['negative', -1, /cannot grow by -1 bytes/],
  ])('%j of %i bytes is refused, and the image stays sound', (name, size, message) => {
    const builder = new ImageBuilder({ blocks: 200 });
    builder.addFile('taken', { size: 0 });
    expect(() => builder.addFile(name, { size })).toThrow(message);
    expect(fsck(builder.store)).toMatchObject({ findings: [], usage: { files: 1 } });
  });

  test('a file may take the very last block, and no more', () => {
    const builder = new ImageBuilder({ blocks: 200 });
    const inum = builder.addFile('f', { size: 150 * 512 });
    expect(fsck(builder.store)).toMatchObject({ findings: [], usage: { freeBlocks: 0 } });
    expect(() => builder.append(inum, { size: 1 })).toThrow(/needs 1 block, and the disk has 0/);
  });

  test('a classic file ends at 71,680 bytes', () => {
    const files = [{ name: 'f', content: { size: 71681 } }];
    expect(() => buildImage({ layout: 'classic', files })).toThrow(/71,681 bytes.*at most 71,680/);
  });

  test('inodes run out', () => {
    const files = Array.from({ length: 199 }, (_, i) => ({ name: `f${i}`, content: { size: 0 } }));
    expect(fsck(buildImage({ files: files.slice(1) })).findings).toEqual([]);
    expect(() => buildImage({ files })).toThrow(/"f198" does not fit: the disk holds 198 files/);
  });

  test.each([{ blocks: 46 }, { blocks: 0 }, { blocks: 1.5 }, { blocks: 2 ** 28 + 1 }, { logBlocks: 129 }])(
    'the geometry %j',
    (geometry) => expect(() => buildImage(geometry)).toThrow(ImageError),
  );
});
