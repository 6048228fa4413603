// Gets the file system ready at boot, whatever state a crash left it in.
#include "fs/fs.h"

struct superblock sb;

static void check_superblock(void)
{
  bool in_order = SUPERBLOCK < sb.logstart && sb.logstart < sb.inodestart &&
                  sb.inodestart < sb.bmapstart && sb.bmapstart < sb.size;
  if (!in_order || sb.nblocks >= sb.size)
    panic("the disk holds no file system");
#ifdef CLASSIC_LAYOUT
  if (sb.magic == XPND_MAGIC)
    panic("the disk has the expandable layout, but this kernel is classic");
#else
  if (sb.magic != XPND_MAGIC)
    panic("the disk has the classic layout, but this kernel is expandable");
  if (sb.version != XPND_VERSION)
    panic("the disk's format version is not 1");
#endif
}

void mount(uint dev)
{
  struct buf *b = bread(dev, SUPERBLOCK);
  sb = *(struct superblock *)b->data;
  brelse(b);
  check_superblock();

  log_recover(dev); // first: the rest must see the last commit
  bitmap_init(dev);
  find_orphans(dev);
}
