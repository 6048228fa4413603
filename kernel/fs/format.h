// The file system as it lies on the disk:
//
//   boot block | superblock | log | inodes | bitmap | tables and data
//
// A "disk block" counts from the start of the disk. A "logical block",
// always called bn, counts from the start of a file.
#pragma once
#include "../abi.h"

#define BSIZE 512 // bytes in a block
#define SUPERBLOCK 1
#define ROOTINO 1 // the root directory's inode

#define XPND_MAGIC 0x444E5058 // "XPND"
#define XPND_VERSION 1

struct superblock {
  uint size;       // blocks on the disk
  uint nblocks;    // of those, blocks for tables and data
  uint ninodes;    // inodes, counting the unused number 0
  uint nlog;       // blocks of log, counting its header
  uint logstart;   // disk block of the log's header
  uint inodestart; // disk block of the first inodes
  uint bmapstart;  // disk block where the bitmap begins
  uint magic;      // these two are 0 in the classic layout
  uint version;
};

// A table is a block full of disk block numbers, with 0 in unused slots.
#define NINDIRECT 128

#ifdef CLASSIC_LAYOUT
// addrs[] holds NDIRECT data blocks, then one table of more.
#define NDIRECT 12
#define NADDRS (NDIRECT + 1)
#define MAX_FILE_SIZE ((NDIRECT + NINDIRECT) * BSIZE)
#else
// addrs[0] is the root of a tree, with `depth` layers of tables above the
// data. A tree of that depth holds up to 128^depth data blocks.
#define NADDRS 1
#define CAPACITY(depth) (1u << 7 * (depth))
#define MAX_DEPTH 4
#define MAX_FILE_SIZE 0xFFFFFFFF // all that `size` can count
#endif

struct dinode {
  short type;         // an inode_type
  short major, minor; // which device, for T_DEV
  short nlink;        // names that it has; a directory's "." is not counted
  uint size;          // in bytes
#ifdef CLASSIC_LAYOUT
  uint addrs[NADDRS];
#else
  uint depth;
  uint addrs[NADDRS];
  uint zero[3];
#endif
};

#define INODES_PER_BLOCK (BSIZE / sizeof(struct dinode))
#define BITS_PER_BLOCK (BSIZE * 8)
