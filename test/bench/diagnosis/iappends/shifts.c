// iappend as one function, with shifts and masks, and the inode in the host's byte order while it works.
#include "mkfs.h"

static void iappend(uint inum, const void *data, uint n)
{
  struct dinode file;
  uint words[NINDIRECT];
  uint root, levels, end, at;

  read_inode(inum, &file);
  root = le32(file.addrs[0]);
  levels = le32(file.depth);
  at = le32(file.size);
  end = at + n;
  if (root == 0 && n != 0)
    root = new_block();

  while (at < end) {
    uint number = at >> 9;
    if (number >> (7 * levels) != 0) {
      uint above = new_block();
      read_block(above, words);
      words[0] = le32(root);
      write_block(above, words);
      root = above;
      levels += 1;
    }
    uint current = root;
    for (int shift = 7 * levels - 7; shift >= 0; shift -= 7) {
      uint digit = (number >> shift) & 127;
      read_block(current, words);
      uint child = le32(words[digit]);
      if (child == 0) {
        child = new_block();
        words[digit] = le32(child);
        write_block(current, words);
      }
      current = child;
    }
    uint stop = (number + 1) * BSIZE;
    if (stop > end)
      stop = end;
    read_block(current, words);
    memcpy((char *)words + (at & 511), (const char *)data + (n - (end - at)), stop - at);
    write_block(current, words);
    at = stop;
  }

  file.addrs[0] = le32(root);
  file.depth = le32(levels);
  file.size = le32(end);
  write_inode(inum, &file);
}
