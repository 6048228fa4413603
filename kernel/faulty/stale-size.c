// Expandable inodes, as a student might write them.
// This bmap has a bug, for the course's bug hunt. It
// stands in for fs/bmap.c in the "stale-size" kernel.
#include "fs/fs.h"

// The layers of tables that a file of this size has.
static uint depth_for(uint size)
{
  uint depth = 0;
  while (DIVIDE_UP(size, BSIZE) > CAPACITY(depth))
    depth++;
  return depth;
}

// Returns the disk block that holds logical block bn,
// allocating it and any table on the way if need be.
uint bmap(struct inode *ip, uint bn)
{
  if (ip->addrs[0] == 0)
    ip->addrs[0] = balloc(ip->dev);

  uint depth = depth_for(ip->size);
  while (bn >= CAPACITY(depth)) {
    uint root = balloc(ip->dev);
    struct buf *b = bread(ip->dev, root);
    SLOTS(b)[0] = ip->addrs[0];
    log_write(b);
    brelse(b);
    ip->addrs[0] = root;
    ip->depth = ++depth;
  }

  uint block = ip->addrs[0];
  for (uint layer = depth; layer > 0; layer--) {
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
