import * as host from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import {
  buildImage,
  FileSystem,
  fsck,
  hostFileContent,
  ImageBuilder,
  openImage,
  withOverlay,
  writeImage,
} from '../../mkfs/index.js';
import { requireHost } from '../support/host.js';
import { counting, countingBytes } from './raw-image.js';

let folder: string;
let image: string;
beforeEach(() => {
  folder = host.mkdtempSync(join(tmpdir(), 'inodescope é '));
  image = join(folder, 'disk.img');
});
afterEach(() => host.rmSync(folder, { recursive: true }));

const allBytes = (source) => Buffer.concat(Array.from({ length: source.sectorCount }, (_, i) => source.read(i)));

test('an image holds every byte of its store, however it is read back', () => {
  const builder = new ImageBuilder({ blocks: 7001 });
  builder.addFile('a', counting(1_500_001));
  builder.addFile('zeros', { size: 1_200_000 });
  builder.append(builder.addFile('b', counting(700)), counting(70_000));
  builder.store.edit(100)[5] = 0xaa;
  builder.store.edit(7000)[511] = 0xbb;
  const expected = allBytes(builder.store);
  writeImage(image, builder.store);
  expect(host.readFileSync(image).equals(expected)).toBe(true);

  const file = openImage(image);
  expect(allBytes(file).equals(expected)).toBe(true);
  const backwards = Array.from({ length: 7001 }, (_, i) => file.read(7000 - i)).reverse();
  expect(Buffer.concat(backwards).equals(expected)).toBe(true);
  for (const source of [file, { sectorCount: 7001, read: (block) => file.read(block) }]) {
    writeImage(join(folder, 'copy.img'), source);
    expect(host.readFileSync(join(folder, 'copy.img')).equals(expected)).toBe(true);
  }
  file.close();
});

test('an overlay is saved over its base, also where it wrote zeros, and to the very file it came from', () => {
  writeImage(image, buildImage({ blocks: 300, files: [{ name: 'f', content: counting(5000) }] }));
  const expected = host.readFileSync(image);
  const base = openImage(image);
  const written = new Map([299, 47, 50].map((block, i) => [block, new Uint8Array(512).fill(i === 1 ? 0 : 9)]));
  for (const [block, bytes] of written) expected.set(bytes, block * 512);
  const read = (block) => written.get(block) ?? base.read(block);
  writeImage(image, withOverlay(base, { sectorCount: 300, read, writtenSectors: () => written.keys() }));
  base.close();
  expect(host.readFileSync(image).equals(expected)).toBe(true);
});

test('an empty disk of 8 GiB takes next to no space', (context) => {
  host.writeFileSync(image, '');
  host.truncateSync(image, 2 ** 24);
  requireHost(context, host.statSync(image).blocks < 1000, 'the temporary folder has no sparse files');
  writeImage(image, buildImage({ blocks: 2 ** 24 }));
  expect(host.statSync(image).size).toBe(2 ** 33);
  expect(host.statSync(image).blocks).toBeLessThan(2048);
  const file = openImage(image);
  expect(fsck(file).clean).toBe(true);
  file.close();
});

test('a host file is copied in whole', () => {
  const bytes = countingBytes(400_001);
  host.writeFileSync(join(folder, 'f'), bytes);
  const store = buildImage({ files: [{ name: 'f', content: hostFileContent(join(folder, 'f')) }] });
  expect(Buffer.compare(new FileSystem(store).readFile('f'), bytes)).toBe(0);
});

test('a write that fails half-way leaves the old image whole, and nothing beside it', () => {
  host.writeFileSync(image, 'the old image');
  const input = join(folder, 'input');
  host.writeFileSync(input, countingBytes(3 << 20));
  const store = buildImage({ files: [{ name: 'f', content: hostFileContent(input) }] });
  host.truncateSync(input, 2 << 20);
  expect(() => writeImage(image, store)).toThrow(/cannot read .*input: it shrank/);
  expect(host.readFileSync(image, 'utf8')).toBe('the old image');
  expect(host.readdirSync(folder).sort()).toEqual(['disk.img', 'input']);
});

test('writing through a symbolic link keeps the link and the permissions', (context) => {
  requireHost(context, process.platform !== 'win32', 'symbolic links need privileges on Windows');
  host.writeFileSync(image, 'old', { mode: 0o600 });
  host.symlinkSync(image, join(folder, 'link'));
  writeImage(join(folder, 'link'), buildImage({ blocks: 100 }));
  expect(host.lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
  expect(host.statSync(image)).toMatchObject({ size: 51200, mode: 0o100600 });
});

test('paths that cannot be used are named with the cause', () => {
  const store = buildImage({ blocks: 100 });
  expect(() => openImage(image)).toThrow(`cannot open ${image}: no such file or folder`);
  expect(() => openImage(folder)).toThrow(`cannot open ${folder}: it is a folder`);
  expect(() => hostFileContent(folder)).toThrow(`cannot read ${folder}: it is a folder`);
  expect(() => writeImage(folder, store)).toThrow(`cannot write ${folder}: it is a folder`);
  expect(() => writeImage(join(image, 'x'), store)).toThrow(/cannot write .*: no such file or folder/);
});
