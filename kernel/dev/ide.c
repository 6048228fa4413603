// The IDE disk. It serves one request at a time and interrupts when that is
// done, so buffers wait their turn in idequeue. A buffer's flags say what it
// wants: to be written if it is B_DIRTY, and otherwise to be read.
#include "dev/dev.h"
#include "fs/buf.h"

#define ATA_DATA 0x1F0
#define ATA_COUNT 0x1F2
#define ATA_LBA_LOW 0x1F3
#define ATA_LBA_MID 0x1F4
#define ATA_LBA_HIGH 0x1F5
#define ATA_DEVICE 0x1F6
#define ATA_COMMAND 0x1F7 // when written
#define ATA_STATUS 0x1F7  // when read
#define ATA_CONTROL 0x3F6

#define READ_SECTORS 0x20
#define WRITE_SECTORS 0x30
#define DEVICE_LBA(drive) (0xE0 | (drive) << 4)

#define STATUS_ERR 0x01
#define STATUS_DF 0x20 // device fault
#define STATUS_DRDY 0x40
#define STATUS_BSY 0x80

// Linked by qnext. The disk is working on the first.
struct buf *idequeue;
static struct buf *idequeue_last;

void ide_init(void)
{
  outb(ATA_DEVICE, DEVICE_LBA(ROOTDEV));
  if (!(inb(ATA_STATUS) & STATUS_DRDY))
    panic("no disk: the file system must be IDE drive 1");
  outb(ATA_CONTROL, 0); // interrupts on
  irq_enable(IRQ_IDE);
}

// The controller is only ever busy here for an instant.
static void ide_check(struct buf *b)
{
  uchar status;
  do
    status = inb(ATA_STATUS);
  while (status & STATUS_BSY);
  if (status & (STATUS_ERR | STATUS_DF)) {
    printk("the disk cannot transfer block %u\n", b->blockno);
    panic("disk error");
  }
}

// Tells the disk about a request. A block is exactly one sector.
static void ide_start(struct buf *b)
{
  outb(ATA_DEVICE, DEVICE_LBA(b->dev) | (b->blockno >> 24 & 0x0F));
  outb(ATA_LBA_HIGH, b->blockno >> 16);
  outb(ATA_LBA_MID, b->blockno >> 8);
  outb(ATA_LBA_LOW, b->blockno);
  outb(ATA_COUNT, 1);
  if (!(b->flags & B_DIRTY)) {
    outb(ATA_COMMAND, READ_SECTORS);
    return;
  }
  outb(ATA_COMMAND, WRITE_SECTORS);
  ide_check(b);
  uchar *from = b->data;
  uint words = BSIZE / 4;
  __asm__ volatile("rep outsl"
                   : "+S"(from), "+c"(words)
                   : "d"(ATA_DATA)
                   : "memory");
}

// Queues a locked buffer, and returns at once.
void ide_submit(struct buf *b)
{
  b->qnext = 0;
  if (idequeue) {
    idequeue_last->qnext = b;
  } else {
    idequeue = b;
    ide_start(b);
  }
  idequeue_last = b;
}

// Sleeps until the buffer and the disk agree.
void ide_wait(struct buf *b)
{
  while (b->flags != B_VALID)
    sleep(b);
}

void iderw(struct buf *b)
{
  ide_submit(b);
  ide_wait(b);
}

// The disk's interrupt: it has finished the first request.
void ideintr(void)
{
  struct buf *b = idequeue;
  if (!b)
    return;
  ide_check(b);
  if (!(b->flags & B_DIRTY)) {
    uchar *to = b->data;
    uint words = BSIZE / 4;
    __asm__ volatile("rep insl"
                     : "+D"(to), "+c"(words)
                     : "d"(ATA_DATA)
                     : "memory");
  }
  idequeue = b->qnext;
  b->flags = B_VALID;
  wakeup(b);
  if (idequeue)
    ide_start(idequeue);
}
