// Expandable inodes, apart from bmap(): what growing a tree will take,
// and how to shrink one.
#include "fs/fs.h"

// How many disk blocks bmap() allocates when bn is added to a file's end.
uint blocks_to_append(uint bn)
{
  if (bn == 0)
    return 1;
  uint count = 1; // the data
  for (; bn % NINDIRECT == 0; bn /= NINDIRECT)
    count++; // slot 0 of a table, so that table is new
  if (bn == 1)
    count++; // bn was a power of 128: a new root
  return count;
}

// Frees data blocks from the end of the subtree at `block`, which has `count`
// of them, along with the tables that become empty. Returns how many are left.
static uint prune(struct inode *ip, uint block, uint layer, uint count)
{
  if (layer == 0) {
    // Keep room to stop after this block: for its bit, for the inode, and
    // in each layer for a table that changes and for the bit of one freed.
    if (log_room() < 2 + 2 * ip->depth)
      return 1;
    bfree(ip->dev, block);
    return 0;
  }

  struct buf *table = bread(ip->dev, block);
  uint span = CAPACITY(layer - 1); // data blocks under one slot
  uint left = 0;
  while (count > 0 && left == 0) {
    uint slot = (count - 1) / span;
    left = prune(ip, SLOTS(table)[slot], layer - 1, count - slot * span);
    count = slot * span + left;
  }
  if (count > 0) {
    for (uint slot = DIVIDE_UP(count, span); slot < NINDIRECT; slot++)
      SLOTS(table)[slot] = 0;
    log_write(table);
  }
  brelse(table);
  if (count == 0)
    bfree(ip->dev, block);
  return count;
}

// Frees as many of a file's last blocks as the current operation has room
// for, and returns how many are left. What is left is a proper tree.
uint free_last_blocks(struct inode *ip)
{
  uint count = prune(ip, ip->addrs[0], ip->depth, BLOCKS_IN(ip));
  if (count == 0) {
    ip->addrs[0] = 0;
    ip->depth = 0;
  }

  // Expansion in reverse: a root that uses only slot 0 is not needed.
  while (ip->depth > 0 && count <= CAPACITY(ip->depth - 1)) {
    uint root = ip->addrs[0];
    struct buf *table = bread(ip->dev, root);
    ip->addrs[0] = SLOTS(table)[0];
    ip->depth--;
    brelse(table);
    bfree(ip->dev, root);
  }
  return count;
}
