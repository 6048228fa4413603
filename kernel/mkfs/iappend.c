// iappend adds bytes to the end of a file in the image.
//
// The kernel will read that file, so this has to build
// the very tree that bmap would. It runs before there
// is a kernel, alone: it needs no lock and no log.
#include "mkfs.h"

// Returns the disk block that holds logical block bn,
// allocating it and any table on the way if need be.
// The caller writes the inode back afterwards.
static uint map_block(struct dinode *inode, uint bn)
{
  uint table[NINDIRECT];
  uint depth = le32(inode->depth);

  // An empty file has no root yet.
  if (inode->addrs[0] == 0)
    inode->addrs[0] = le32(new_block());

  // Expand until the tree is big enough to hold bn.
  while (bn >= CAPACITY(depth)) {
    uint root = new_block();
    memset(table, 0, BSIZE);
    table[0] = inode->addrs[0];
    write_block(root, table);
    inode->addrs[0] = le32(root);
    depth++;
    inode->depth = le32(depth);
  }

  // Walk down, by one base-128 digit of bn a layer.
  uint block = le32(inode->addrs[0]);
  for (uint layer = depth; layer > 0; layer--) {
    uint slot = bn / CAPACITY(layer - 1) % NINDIRECT;
    read_block(block, table);
    if (table[slot] == 0) {
      table[slot] = le32(new_block());
      write_block(block, table);
    }
    block = le32(table[slot]);
  }
  return block;
}

static void iappend(uint inum, const void *data, uint n)
{
  struct dinode inode;
  read_inode(inum, &inode);
  uint size = le32(inode.size);

  for (uint done = 0; done < n;) {
    uint start = size % BSIZE;
    uint length = MIN(n - done, BSIZE - start);
    uint block = map_block(&inode, size / BSIZE);

    char bytes[BSIZE];
    read_block(block, bytes);
    memcpy(bytes + start, (char *)data + done, length);
    write_block(block, bytes);
    size += length;
    done += length;
  }

  inode.size = le32(size);
  write_inode(inum, &inode);
}
