// The block allocator. The bitmap has one bit for each disk block,
// which is set while the block is in use.
#include "fs/buf.h"

#ifndef BALLOC_RESCAN
#define BALLOC_RESCAN 0
#endif

// 0: a search resumes where the last one stopped.
// 1: every search starts again at block 0, as xv6's does.
// It has a place in the kernel's file, so it can be set even before boot.
__attribute__((section(".data"))) volatile int balloc_rescan = BALLOC_RESCAN;

static uint resume_at;       // the disk block after the last one allocated
static uint free_blocks;     // clear bits in the bitmap
static uint reserved_blocks; // of those, promised by breserve()

// Where the bit for disk block b is.
#define MAP_BLOCK(b) (sb.bmapstart + (b) / BITS_PER_BLOCK)
#define MAP_BYTE(map, b) ((map)->data[(b) % BITS_PER_BLOCK / 8])
#define MAP_BIT(b) (1 << (b) % 8)
#define MAP_END(b) MIN(sb.size, ((b) / BITS_PER_BLOCK + 1) * BITS_PER_BLOCK)

static void zero_block(uint dev, uint blockno)
{
  struct buf *fresh = bget(dev, blockno);
  memset(fresh->data, 0, BSIZE);
  log_write(fresh);
  brelse(fresh);
}

// Returns the number of a free disk block, now in use and full of zeros.
// It cannot fail, because writei() has called breserve().
uint balloc(uint dev)
{
  if (free_blocks == 0)
    panic("balloc: out of blocks");
  free_blocks--;

  uint b = balloc_rescan ? 0 : resume_at;
  for (;;) {
    b %= sb.size; // past the end, start over
    struct buf *map = bread(dev, MAP_BLOCK(b));
    uint end = MAP_END(b);
    while (b < end && (MAP_BYTE(map, b) & MAP_BIT(b)))
      b++;
    if (b < end) {
      MAP_BYTE(map, b) |= MAP_BIT(b);
      log_write(map);
      brelse(map);
      resume_at = b + 1;
      zero_block(dev, b);
      return b;
    }
    brelse(map);
  }
}

void bfree(uint dev, uint b)
{
  if (b < sb.size - sb.nblocks || b >= sb.size)
    panic("bfree: not a table or data block");
  struct buf *map = bread(dev, MAP_BLOCK(b));
  if (!(MAP_BYTE(map, b) & MAP_BIT(b)))
    panic("freeing free block");
  MAP_BYTE(map, b) &= ~MAP_BIT(b);
  log_write(map);
  brelse(map);
  free_blocks++;
}

// Sets blocks aside until bunreserve(), if the disk has that many. Asking
// first means that a full disk never leaves a tree half expanded.
bool breserve(uint count)
{
  if (count > 0 && reserved_blocks + count > free_blocks)
    return false;
  reserved_blocks += count;
  return true;
}

void bunreserve(uint count)
{
  reserved_blocks -= count;
}

// At boot: counts the free blocks, and finds the first.
void bitmap_init(uint dev)
{
  for (uint b = 0; b < sb.size;) {
    struct buf *map = bread(dev, MAP_BLOCK(b));
    for (uint end = MAP_END(b); b < end;) {
      // A bitmap is mostly long runs: take whole bytes while they are alike.
      bool used = MAP_BYTE(map, b) & MAP_BIT(b);
      uint whole = b % 8 == 0 ? (end - b) / 8 : 0;
      uint alike = memspan(&MAP_BYTE(map, b), used ? 0xFF : 0, whole);
      uint run = alike > 0 ? 8 * alike : 1;
      if (!used) {
        if (free_blocks == 0)
          resume_at = b;
        free_blocks += run;
      }
      b += run;
    }
    brelse(map);
  }
}
