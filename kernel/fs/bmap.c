// Expandable inodes: from a block of a file to a block
// of the disk.
//
// addrs[0] is the root of a tree, with ip->depth layers
// of tables above the data. A table has 128 slots, so
//
//   depth       0      1       2      3
//   blocks      1    128  16,384  2,097,152
//   bytes     512  64 KiB  8 MiB  1 GiB
//
// A file that outgrows its tree gets a new root, with
// the old root in slot 0. No data ever moves.
#include "fs/fs.h"

// Returns the disk block that holds logical block bn,
// allocating it and any table on the way if need be.
// The caller has locked ip, and saves it afterwards.
uint bmap(struct inode *ip, uint bn)
{
  // An empty file has no root yet.
  if (ip->addrs[0] == 0)
    ip->addrs[0] = balloc(ip->dev);

  // Expand until the tree is big enough to hold bn.
  while (bn >= CAPACITY(ip->depth)) {
    uint root = balloc(ip->dev);
    struct buf *b = bread(ip->dev, root);
    SLOTS(b)[0] = ip->addrs[0];
    log_write(b);
    brelse(b);
    ip->addrs[0] = root;
    ip->depth++;
  }

  // Walk down. Written in base 128, bn has one digit
  // for each layer: the slot to follow there.
  uint block = ip->addrs[0];
  for (uint layer = ip->depth; layer > 0; layer--) {
    uint slot = bn / CAPACITY(layer - 1) % NINDIRECT;
    struct buf *b = bread(ip->dev, block);
    if (SLOTS(b)[slot] == 0) {
      SLOTS(b)[slot] = balloc(ip->dev);
      log_write(b);
    }
    block = SLOTS(b)[slot];
    brelse(b);
  }
  return block;
}
