// After the direct blocks, addrs[] has a tree of one layer of tables, then
// one of two layers, and so on.
#include "fs/fs.h"

uint bmap(struct inode *ip, uint bn)
{
  uint index = MIN(bn, NDIRECT);
  uint span = 1; // data blocks under addrs[index]
  if (bn >= NDIRECT) {
    bn -= NDIRECT;
    for (span = NINDIRECT; bn >= span; span *= NINDIRECT) {
      bn -= span;
      index++;
    }
  }

  if (ip->addrs[index] == 0)
    ip->addrs[index] = balloc(ip->dev);
  uint block = ip->addrs[index];
  while (span > 1) {
    span /= NINDIRECT;
    uint slot = bn / span % NINDIRECT;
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
