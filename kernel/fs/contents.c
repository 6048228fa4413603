// The bytes of a file. Reading and writing go block by block,
// and ask bmap() where each block is.
#include "fs/fs.h"

// Copies up to n bytes, from offset off of a locked inode.
// Returns how many there were.
int readi(struct inode *ip, char *dst, uint off, uint n)
{
  uint wanted = off < ip->size ? MIN(n, ip->size - off) : 0;
  uint done = 0;
  while (done < wanted) {
    uint bn = off / BSIZE;
    uint count = MIN(wanted - done, BSIZE - off % BSIZE);
    uint block = bmap(ip, bn);
    struct buf *b = bread(ip->dev, block);
    memcpy(dst + done, b->data + off % BSIZE, count);
    brelse(b);
    done += count;
    off += count;
  }
  return done;
}

// Copies up to n bytes, to offset off of a locked inode. It stops early,
// between two blocks, when the disk or the operation's share of the log
// has no room for the next. Returns how many it wrote, or -1 if none.
int writei(struct inode *ip, const char *src, uint off, uint n)
{
  if (off > ip->size)
    return fail(E_PAST_END); // it would leave a hole
  if (off >= MAX_FILE_SIZE)
    return fail(E_TOO_LARGE);

  uint wanted = MIN(n, MAX_FILE_SIZE - off);
  uint done = 0;
  while (done < wanted) {
    uint bn = off / BSIZE;
    uint count = MIN(wanted - done, BSIZE - off % BSIZE);

    // At worst we log each new block and a bitmap block for each,
    // one block that was there before, and the inode.
    uint fresh = bn < BLOCKS_IN(ip) ? 0 : blocks_to_append(bn);
    if (log_room() < 2 * fresh + 2 || !breserve(fresh))
      break;
    uint block = bmap(ip, bn);
    bunreserve(fresh);

    struct buf *b = bread(ip->dev, block);
    memcpy(b->data + off % BSIZE, src + done, count);
    log_write(b);
    brelse(b);
    done += count;
    off += count;
  }

  if (off > ip->size) {
    ip->size = off;
    iupdate(ip);
  }
  return done > 0 ? (int)done : fail(E_DISK_FULL);
}

// Empties a file. A large one does not fit in a transaction, so it is cut
// back from its end in several, and a crash just leaves a shorter file.
// The caller holds no lock and is not in an operation.
void itrunc(struct inode *ip)
{
  bool empty = false;
  while (!empty) {
    begin_op();
    ilock(ip);
    if (ip->size > 0) {
      uint left = free_last_blocks(ip);
      ip->size = left * BSIZE;
      iupdate(ip);
    }
    empty = ip->size == 0;
    iunlock(ip);
    end_op();
  }
}
