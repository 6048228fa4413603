// Write it yourself: bmap for expandable inodes.
// Each time you save, inodescope builds a kernel with
// this file, boots it and checks it. Until you replace
// the panic below, that is the fault it reports.
//
// The inode:
//   ip->addrs[0]   the root, or 0 in an empty file
//   ip->depth      layers of tables above the data
//   ip->dev        the disk
// Blocks:
//   balloc(dev)    the number of a new, zeroed block
//   bread(dev, n)  block n, in a locked struct buf *
//   SLOTS(b)[i]    slot i of the table in buffer b
//   log_write(b)   tells the log that b has changed
//   brelse(b)      gives b back
// Sizes:
//   NINDIRECT      the slots in a table: 128
//   CAPACITY(d)    the blocks that depth d holds: 128^d
#include "fs/fs.h"

// Returns the disk block that holds logical block bn,
// allocating it and any table on the way if need be.
// The caller has locked ip, and saves it afterwards.
uint bmap(struct inode *ip, uint bn)
{
  // 1. One block: addrs[0] is the data.
  // 2. The first expansion: bn 1 to 127.
  // 3. The second expansion: bn 128 to 16,383.
  // 4. Any depth.
  panic("bmap is not written yet");
}
