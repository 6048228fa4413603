// The classic inode: from a block of a file to a block
// of the disk.
//
//   addrs[0..11]  logical blocks 0 to 11
//   addrs[12]     a table, for logical blocks 12 to 139
//
// There is nowhere to put block 140, so a file ends at
// 140 * 512 = 71,680 bytes.
#include "fs/fs.h"

// Returns the disk block that holds logical block bn,
// allocating it and the table if need be.
// The caller has locked ip, and saves it afterwards.
uint bmap(struct inode *ip, uint bn)
{
  if (bn >= NDIRECT + NINDIRECT)
    panic("bmap: out of range");

  // The inode points to the block, or else to the table.
  uint index = MIN(bn, NDIRECT);
  if (ip->addrs[index] == 0)
    ip->addrs[index] = balloc(ip->dev);
  uint block = ip->addrs[index];

  if (bn >= NDIRECT) {
    uint slot = bn - NDIRECT;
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
