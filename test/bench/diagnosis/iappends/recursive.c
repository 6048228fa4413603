// iappend by recursion: one function grows the tree, and one finds the way down.
#include "mkfs.h"

static uint blocks_under(uint height)
{
  if (height == 0)
    return 1;
  return NINDIRECT * blocks_under(height - 1);
}

static void add_layer(struct dinode *node)
{
  uint slots[NINDIRECT] = {0};
  uint top = new_block();
  slots[0] = node->addrs[0];
  write_block(top, slots);
  node->addrs[0] = le32(top);
  node->depth = le32(le32(node->depth) + 1);
}

static uint descend(uint block, uint height, uint index)
{
  uint slots[NINDIRECT];
  if (height == 0)
    return block;
  uint each = blocks_under(height - 1);
  uint position = index / each;
  read_block(block, slots);
  if (!slots[position]) {
    slots[position] = le32(new_block());
    write_block(block, slots);
  }
  return descend(le32(slots[position]), height - 1, index % each);
}

static void iappend(uint inum, const void *data, uint n)
{
  const char *from = data;
  struct dinode node;
  char contents[BSIZE];

  read_inode(inum, &node);
  while (n > 0) {
    uint size = le32(node.size);
    uint index = size / BSIZE;
    uint room = BSIZE - size % BSIZE;
    if (room > n)
      room = n;
    if (size == 0)
      node.addrs[0] = le32(new_block());
    if (index == blocks_under(le32(node.depth)))
      add_layer(&node);
    uint block = descend(le32(node.addrs[0]), le32(node.depth), index);
    read_block(block, contents);
    memcpy(&contents[size % BSIZE], from, room);
    write_block(block, contents);
    node.size = le32(size + room);
    from += room;
    n -= room;
  }
  write_inode(inum, &node);
}
