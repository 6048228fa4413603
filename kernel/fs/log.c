// The write-ahead log makes a change to several blocks all or nothing.
//
// An operation, from begin_op() to end_op(), changes blocks only in the
// cache. Operations that overlap form one transaction, and the last to end
// commits it. On the disk the log is a header, which lists where each block
// belongs, followed by copies of those blocks.
#include "dev/dev.h"
#include "fs/buf.h"

struct logheader {
  uint n;
  uint block[LOGSIZE]; // the home of each copy
};

struct log {
  uint dev, start, size; // where the log is on the disk
  uint capacity;         // blocks that a transaction may hold
  uint outstanding;      // operations that have begun and not ended
  bool committing;
  uint commits;        // since boot
  struct logheader lh; // the transaction so far
} log;

#define COPY_OF(i) (log.start + 1 + (i))

// Buffers on their way to the disk. Queueing them all before waiting
// lets the disk go straight from one to the next.
static struct buf *batch[LOGSIZE];

static void write_batch(void)
{
  for (uint i = 0; i < log.lh.n; i++) {
    batch[i]->flags = B_VALID | B_DIRTY;
    ide_submit(batch[i]);
  }
  ide_wait(batch[log.lh.n - 1]); // the queue is served in order
  for (uint i = 0; i < log.lh.n; i++)
    brelse(batch[i]);
}

static void write_copies(void)
{
  for (uint i = 0; i < log.lh.n; i++) {
    struct buf *changed = bget(log.dev, log.lh.block[i]);
    batch[i] = bget(log.dev, COPY_OF(i));
    memcpy(batch[i]->data, changed->data, BSIZE);
    brelse(changed);
  }
  write_batch();
}

static void write_homes(void)
{
  for (uint i = 0; i < log.lh.n; i++)
    batch[i] = bget(log.dev, log.lh.block[i]);
  write_batch();
}

static void write_header(void)
{
  struct buf *header = bget(log.dev, log.start);
  memset(header->data, 0, BSIZE);
  memcpy(header->data, &log.lh, sizeof(uint) * (1 + log.lh.n));
  bwrite(header);
  brelse(header);
}

static void commit(void)
{
  write_copies(); // a crash up to here loses the whole transaction
  write_header(); // from here on, a crash loses none of it
  write_homes();
  log.lh.n = 0;
  write_header(); // the log is empty again
}

// At boot: finishes a commit that a crash cut short.
void log_recover(uint dev)
{
  log.dev = dev;
  log.start = sb.logstart;
  log.size = sb.nlog;
  log.capacity = MIN(sb.nlog - 1, LOGSIZE);
  if (sb.nlog <= MAXOPBLOCKS)
    panic("the disk's log is too small");

  struct buf *header = bread(dev, log.start);
  memcpy(&log.lh, header->data, sizeof(log.lh));
  brelse(header);
  if (log.lh.n == 0)
    return;
  if (log.lh.n > log.capacity)
    panic("the log's header is damaged");

  printk("log: recovering %u blocks\n", log.lh.n);
  for (uint i = 0; i < log.lh.n; i++) {
    if (log.lh.block[i] < sb.inodestart || log.lh.block[i] >= sb.size)
      panic("the log's header is damaged");
    struct buf *copy = bread(dev, COPY_OF(i));
    struct buf *home = bget(dev, log.lh.block[i]);
    memcpy(home->data, copy->data, BSIZE);
    bwrite(home);
    brelse(home);
    brelse(copy);
  }
  log.lh.n = 0;
  write_header();
}

// Could one more operation begin, even if all use their whole reservation?
static bool can_reserve(void)
{
  uint reserved = MAXOPBLOCKS * (log.outstanding + 1);
  return !log.committing && log.lh.n + reserved <= log.capacity;
}

// Reserves room in the log for MAXOPBLOCKS blocks. This may wait for other
// operations to end, so the caller must hold no lock that they could want.
void begin_op(void)
{
  while (!can_reserve())
    sleep(&log);
  log.outstanding++;
  current->in_op = true;
  current->op_blocks = 0;
}

// How many more blocks the caller's operation may change.
uint log_room(void)
{
  return MAXOPBLOCKS - current->op_blocks;
}

// Adds a changed buffer to the transaction. Nothing is written yet, and a
// block that changes many times takes only one place.
void log_write(struct buf *b)
{
  if (!current->in_op)
    panic("log_write outside of a transaction");
  b->flags = B_VALID | B_DIRTY;
  for (uint i = 0; i < log.lh.n; i++)
    if (log.lh.block[i] == b->blockno)
      return;
  if (log_room() == 0)
    panic("too big a transaction");
  current->op_blocks++;
  log.lh.block[log.lh.n++] = b->blockno;
}

// Returns once the operation's changes are safely on the disk.
void end_op(void)
{
  current->in_op = false;
  log.outstanding--;
  if (log.lh.n > 0 && log.outstanding > 0) {
    uint before = log.commits;
    while (log.commits == before)
      sleep(&log); // the last operation to end will commit for us too
    return;
  }
  if (log.lh.n > 0) {
    log.committing = true;
    commit();
    log.committing = false;
    log.commits++;
  }
  wakeup(&log);
}
