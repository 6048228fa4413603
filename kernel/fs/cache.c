// The buffer cache. A disk block is in at most one buffer, and one process
// at a time holds it: from bread() until brelse(). When a block is not here,
// it takes over the buffer that has gone unused for longest.
#include "dev/dev.h"
#include "fs/buf.h"

#define BUCKETS 256

struct {
  struct buf buf[NBUF];
  struct buf head; // closes the ring: next is the newest, prev the oldest
  struct buf *bucket[BUCKETS]; // finds a block without a search of the ring
} bcache;

static void make_newest(struct buf *b)
{
  b->prev->next = b->next;
  b->next->prev = b->prev;
  b->prev = &bcache.head;
  b->next = bcache.head.next;
  bcache.head.next = b->next->prev = b;
}

void cache_init(void)
{
  bcache.head.next = bcache.head.prev = &bcache.head;
  for (int i = 0; i < NBUF; i++) {
    struct buf *fresh = &bcache.buf[i];
    fresh->next = fresh->prev = fresh; // a ring of its own, to be taken from
    make_newest(fresh);
  }
}

// Takes the oldest buffer that nobody needs away from its block.
static struct buf *evict(void)
{
  struct buf *victim = bcache.head.prev;
  while (victim->refcnt > 0 || (victim->flags & B_DIRTY))
    victim = victim->prev;
  if (victim == &bcache.head)
    panic("bget: no buffers");

  struct buf **link = &bcache.bucket[victim->blockno % BUCKETS];
  while (*link && *link != victim)
    link = &(*link)->hnext;
  if (*link)
    *link = victim->hnext;
  victim->flags = 0;
  return victim;
}

// Returns a block's buffer, locked, without reading the disk.
// That is enough for a caller who will overwrite all of it.
struct buf *bget(uint dev, uint blockno)
{
  struct buf **bucket = &bcache.bucket[blockno % BUCKETS];
  struct buf *b = *bucket;
  while (b && (b->blockno != blockno || b->dev != dev))
    b = b->hnext;
  if (!b) {
    b = evict();
    b->dev = dev;
    b->blockno = blockno;
    b->hnext = *bucket;
    *bucket = b;
  }
  b->refcnt++;
  lock(&b->lock);
  return b;
}

// Returns a block's buffer, locked, with the block's contents in it.
struct buf *bread(uint dev, uint blockno)
{
  struct buf *b = bget(dev, blockno);
  bool cached = b->flags & B_VALID;
  if (!cached)
    iderw(b);
  return b;
}

// Writes a buffer to the disk at once. This is for the log alone:
// anyone else must use log_write(), or a crash could tear their change.
void bwrite(struct buf *b)
{
  if (!HOLDING(&b->lock))
    panic("bwrite: the caller does not hold this buffer");
  b->flags = B_VALID | B_DIRTY;
  iderw(b);
}

// Gives a buffer back. The block stays cached until its buffer is needed.
void brelse(struct buf *b)
{
  if (!HOLDING(&b->lock))
    panic("brelse: the caller does not hold this buffer");
  unlock(&b->lock);
  b->refcnt--;
  make_newest(b);
}
