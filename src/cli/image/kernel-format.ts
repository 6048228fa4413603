// Chooses how `fsck` and `fs` read an image: as one of our own two formats, or as a tree's kernel would.
import { dirname, join } from 'node:path';
import { BLOCK_SIZE, type BlockSource, type DiskFormat, fsck, ImageError, identifyImage } from '../../../mkfs/index.js';
import { InputError, tryOrUndefined } from '../../support/errors.js';
import { KERNEL } from '../../target/built-tree.js';
import { isFile } from '../../target/listing.js';

async function formatOfKernel(path: string, disk: BlockSource): Promise<DiskFormat> {
  const [{ learnFormat }, { MissingError }, { readKernel }] = await Promise.all([
    import('../../check/image/sample-file.js'),
    import('../../probes/missing.js'),
    import('../../session/target.js'),
  ]);
  try {
    const format = learnFormat({ ...readKernel(path), disk });
    const blocks = Math.floor((disk.sectorCount * BLOCK_SIZE) / format.layout.blockSize);
    if (blocks >= format.superblock.size) return format;
    throw new ImageError(`the image is truncated: it holds ${blocks} of its ${format.superblock.size} blocks`);
  } catch (error) {
    throw error instanceof MissingError
      ? new ImageError(`${path} does not show how to read it. ${error.message}`)
      : error;
  }
}

/** Undefined for one of our own formats. */
export async function formatOf(
  image: string,
  disk: BlockSource,
  kernel: string | undefined,
): Promise<DiskFormat | undefined> {
  if (kernel !== undefined) {
    if (!isFile(kernel)) throw new InputError(`--kernel ${kernel}: no such file`);
    return formatOfKernel(kernel, disk);
  }
  const beside = [KERNEL, join(KERNEL, KERNEL)].map((name) => join(dirname(image), name)).find(isFile);
  const identity = beside ? tryOrUndefined(() => identifyImage(disk)) : identifyImage(disk);
  if (!beside && identity?.layout === 'unknown') {
    throw new ImageError(
      `the layout is neither classic nor expandable version 1, so the image cannot be read or checked by itself: ${identity.reason}. ` +
        'Pass --kernel FILE, with the kernel of the tree that made it.',
    );
  }
  if (!beside) return undefined;
  if (!identity || identity.layout === 'unknown') {
    return formatOfKernel(beside, disk).catch((error) => {
      // What is wrong with the image itself says more than that a kernel cannot read it.
      identifyImage(disk);
      throw error;
    });
  }
  // An image may look like one of ours and be something else. Then it has fewer errors when it is read as that.
  const errorsIn = (format?: DiskFormat): number => {
    const { findings, omitted } = fsck(disk, format);
    return findings.filter(({ kind }) => kind !== 'spare-bytes').length + omitted;
  };
  const errors = errorsIn();
  const learnt = errors > 0 ? await formatOfKernel(beside, disk).catch(() => undefined) : undefined;
  return learnt && errorsIn(learnt) < errors ? learnt : undefined;
}
