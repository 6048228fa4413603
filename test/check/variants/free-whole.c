// Stands in for tree.c where addrs[] leads to fixed trees or to a list. A file
// is freed in one transaction, which has room for the bitmap of 24 MiB.
#include "fs/fs.h"

// At most: the data, and a table in each of three layers.
uint blocks_to_append(uint bn)
{
  return bn < NDIRECT ? 1 : 4;
}

static void free_tree(uint dev, uint block, uint layers)
{
  while (block != 0) {
    uint next = 0;
    if (layers > 0) {
      struct buf *table = bread(dev, block);
      for (uint slot = 0; slot < NINDIRECT; slot++) {
#ifdef NEXT_SLOT
        if (slot == NEXT_SLOT) {
          next = SLOTS(table)[slot];
          continue;
        }
#endif
        free_tree(dev, SLOTS(table)[slot], layers - 1);
      }
      brelse(table);
    }
    bfree(dev, block);
    block = next;
  }
}

uint free_last_blocks(struct inode *ip)
{
  for (uint index = 0; index < NADDRS; index++) {
    uint layers = index < NDIRECT ? 0 : index - NDIRECT + 1;
    free_tree(ip->dev, ip->addrs[index], layers);
    ip->addrs[index] = 0;
  }
  return 0;
}
