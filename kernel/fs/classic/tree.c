// The classic inode, apart from bmap(): what growing a file will take,
// and how to shrink one.
#include "fs/fs.h"

// Freeing one block can change its bit, the table, the table's bit
// and the inode.
#define ROOM_TO_FREE 4

// How many disk blocks bmap() allocates when bn is added to a file's end.
uint blocks_to_append(uint bn)
{
  return bn == NDIRECT ? 2 : 1;
}

// Frees as many of a file's last blocks as the current operation has room
// for, and returns how many are left.
uint free_last_blocks(struct inode *ip)
{
  uint count = BLOCKS_IN(ip);
  while (count > 0 && log_room() >= ROOM_TO_FREE) {
    uint bn = --count;
    if (bn >= NDIRECT) {
      struct buf *table = bread(ip->dev, ip->addrs[NDIRECT]);
      bfree(ip->dev, SLOTS(table)[bn - NDIRECT]);
      SLOTS(table)[bn - NDIRECT] = 0;
      log_write(table);
      brelse(table);
    }
    if (bn <= NDIRECT) { // a direct block, or the table that is now empty
      bfree(ip->dev, ip->addrs[bn]);
      ip->addrs[bn] = 0;
    }
  }
  return count;
}
