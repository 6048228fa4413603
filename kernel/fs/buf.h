// Disk blocks in memory. To read a block and change it:
//
//   begin_op();
//   struct buf *b = bread(dev, blockno);
//   b->data[0] = 1;
//   log_write(b);
//   brelse(b);
//   end_op();
#pragma once
#include "fs/format.h"
#include "proc/proc.h"

#define MAXOPBLOCKS 14 // blocks that one operation may change
#define LOGSIZE 29     // blocks that one commit may hold

// Enough for a commit (each block, its copy in the log, and the header)
// while every process holds a buffer of its own.
#define NBUF 128
_Static_assert(NBUF > 2 * LOGSIZE + NPROC, "the cache is too small");

#define B_VALID 2 // data holds the block's contents
#define B_DIRTY 4 // data is newer than the disk, and must stay in the cache

struct buf {
  int flags;
  uint dev, blockno;       // which disk block this is
  struct sleeplock lock;   // held from bread() to brelse()
  uint refcnt;             // the holder, and those who wait for the lock
  struct buf *next, *prev; // in order of last use
  struct buf *hnext;       // in the same hash bucket
  struct buf *qnext;       // in the disk's queue
  uchar data[BSIZE];
};

// A buffer's data, seen as a table of disk block numbers.
#define SLOTS(b) ((uint *)(b)->data)

// cache.c
void cache_init(void);
struct buf *bget(uint dev, uint blockno);
struct buf *bread(uint dev, uint blockno);
void bwrite(struct buf *b);
void brelse(struct buf *b);

// log.c
void log_recover(uint dev);
void begin_op(void);
void log_write(struct buf *b);
uint log_room(void);
void end_op(void);

// balloc.c
void bitmap_init(uint dev);
bool breserve(uint count);
void bunreserve(uint count);
uint balloc(uint dev);
void bfree(uint dev, uint b);

// mount.c
extern struct superblock sb;
void mount(uint dev);
