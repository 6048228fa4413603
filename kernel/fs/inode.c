// The inodes that are in use, kept in memory. Each has one copy here,
// however many processes use it. fs.h has the rules.
#include "fs/fs.h"

struct {
  struct inode inode[NINODE];
} icache;

// Where inode number inum is on the disk.
#define INODE_BLOCK(inum) (sb.inodestart + (inum) / INODES_PER_BLOCK)
#define INODE_IN(b, inum) \
  ((struct dinode *)(b)->data + (inum) % INODES_PER_BLOCK)

// Returns a reference to an inode, or 0. It does not read the disk.
struct inode *iget(uint dev, uint inum)
{
  struct inode *spare = 0;
  for (int i = NINODE - 1; i >= 0; i--) {
    struct inode *slot = &icache.inode[i];
    if (slot->ref == 0)
      spare = slot;
    else if (slot->inum == inum && slot->dev == dev)
      return idup(slot);
  }
  if (!spare) {
    fail(E_TOO_MANY_FILES);
    return 0;
  }
  memset(spare, 0, sizeof(*spare));
  spare->dev = dev;
  spare->inum = inum;
  return idup(spare);
}

struct inode *idup(struct inode *ip)
{
  ip->ref++;
  return ip;
}

// Claims a free inode on the disk. It is empty and has no name yet.
struct inode *ialloc(uint dev, enum inode_type type)
{
  for (uint inum = ROOTINO + 1; inum < sb.ninodes; inum++) {
    struct buf *b = bread(dev, INODE_BLOCK(inum));
    struct dinode *stored = INODE_IN(b, inum);
    if (stored->type == T_FREE) {
      struct inode *ip = iget(dev, inum);
      if (ip) {
        *stored = (struct dinode){.type = type};
        log_write(b);
      }
      brelse(b);
      return ip;
    }
    brelse(b);
  }
  fail(E_NO_INODES);
  return 0;
}

static void iload(struct inode *ip)
{
  if (ip->inum >= sb.ninodes)
    panic("a directory names an inode that does not exist");
  struct buf *b = bread(ip->dev, INODE_BLOCK(ip->inum));
  struct dinode *stored = INODE_IN(b, ip->inum);
  if (stored->type == T_FREE)
    panic("a directory names an inode that is free");
  ip->size = stored->size;
  ip->type = stored->type;
  ip->nlink = stored->nlink;
  ip->major = stored->major;
  ip->minor = stored->minor;
#ifndef CLASSIC_LAYOUT
  if (stored->depth > MAX_DEPTH)
    panic("an inode's depth is impossible");
  ip->depth = stored->depth;
#endif
  memcpy(ip->addrs, stored->addrs, sizeof(stored->addrs));
  ip->valid = true;
  brelse(b);
}

// Saves a locked inode, as part of the current operation.
void iupdate(struct inode *ip)
{
  struct buf *b = bread(ip->dev, INODE_BLOCK(ip->inum));
  struct dinode *stored = INODE_IN(b, ip->inum);
  stored->size = ip->size;
  stored->type = ip->type;
  stored->nlink = ip->nlink;
  stored->major = ip->major;
  stored->minor = ip->minor;
#ifndef CLASSIC_LAYOUT
  stored->depth = ip->depth;
#endif
  memcpy(stored->addrs, ip->addrs, sizeof(stored->addrs));
  log_write(b);
  brelse(b);
}

void ilock(struct inode *ip)
{
  lock(&ip->lock);
  if (!ip->valid)
    iload(ip);
}

void iunlock(struct inode *ip)
{
  if (!HOLDING(&ip->lock))
    panic("iunlock: the caller does not hold this inode");
  unlock(&ip->lock);
}

// Gives back a reference. An inode with neither names nor users is an
// orphan. Deleting it takes transactions of its own, which cannot start
// here, so the last reference is kept until the system call ends.
void iput(struct inode *ip)
{
  if (ip->ref == 1 && ip->valid && ip->nlink == 0) {
    ip->next_orphan = current->orphans;
    current->orphans = ip;
  } else {
    ip->ref--;
  }
}

void iunlockput(struct inode *ip)
{
  iunlock(ip);
  iput(ip);
}

// The caller holds no lock and is not in an operation.
void delete_orphans(void)
{
  while (current->orphans) {
    struct inode *ip = current->orphans;
    current->orphans = ip->next_orphan;
    itrunc(ip);
    begin_op();
    ilock(ip);
    ip->type = T_FREE;
    iupdate(ip);
    iunlock(ip);
    ip->ref = 0; // before end_op() sleeps: ialloc() may reuse the number
    end_op();
  }
}

// At boot: deletes the files that a crash left open but unlinked,
// or half deleted.
void find_orphans(uint dev)
{
  for (uint inum = ROOTINO + 1; inum < sb.ninodes; inum++) {
    struct buf *b = bread(dev, INODE_BLOCK(inum));
    struct dinode *stored = INODE_IN(b, inum);
    bool orphan = stored->type != T_FREE && stored->nlink == 0;
    brelse(b);
    if (orphan) {
      printk("fs: deleting unlinked inode %u\n", inum);
      struct inode *ip = iget(dev, inum);
      ilock(ip);
      iunlockput(ip);
      delete_orphans();
    }
  }
}
