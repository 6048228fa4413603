// Write it yourself: iappend for expandable inodes.
// Each time you save, inodescope builds a mkfs with
// this file, runs it, and has the kernel read its disk.
// Until you replace the assert below, that is the fault
// it reports.
//
// struct dinode (use le32 to read or set a field):
//   addrs[0]   the root, or 0 in an empty file
//   depth      layers of tables above the data
//   size       in bytes
// The image, which is the disk that mkfs builds:
//   read_inode(inum, &inode)   write_inode(inum, &inode)
//   read_block(n, buffer)      write_block(n, buffer)
//                  copy a whole block, BSIZE bytes
//   new_block()    the number of a new, zeroed block
//   le32(x)        x in the disk's byte order, or back
// From <string.h>: memcpy and memset.
// Sizes:
//   BSIZE          the bytes in a block: 512
//   NINDIRECT      the slots in a table: 128
//   CAPACITY(d)    the blocks that depth d holds: 128^d
#include "mkfs.h"

// Adds n bytes to the end of a file. They may begin in
// the middle of a block, and go on through several.
static void iappend(uint inum, const void *data, uint n)
{
  // 1. One block: addrs[0] is the data.
  // 2. The first expansion: blocks 1 to 127.
  // 3. The second expansion: blocks 128 to 16,383.
  // 4. Any depth.
  assert(!"iappend is not written yet");
}
