// After the direct blocks comes a linked list of tables. In each, slot
// NEXT_SLOT names the next table and the other slots name data.
#include "fs/fs.h"

uint bmap(struct inode *ip, uint bn)
{
  uint index = MIN(bn, NDIRECT);
  if (ip->addrs[index] == 0)
    ip->addrs[index] = balloc(ip->dev);
  uint block = ip->addrs[index];
  if (bn < NDIRECT)
    return block;

  for (bn -= NDIRECT;; bn -= NINDIRECT - 1) {
    bool here = bn < NINDIRECT - 1;
    uint slot = here ? bn + (NEXT_SLOT == 0) : NEXT_SLOT;
    struct buf *b = bread(ip->dev, block);
    if (SLOTS(b)[slot] == 0) {
      SLOTS(b)[slot] = balloc(ip->dev);
      log_write(b);
    }
    block = SLOTS(b)[slot];
    brelse(b);
    if (here)
      return block;
  }
}
