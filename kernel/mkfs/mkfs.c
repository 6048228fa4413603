// mkfs IMAGE FILE...
//
// Makes a disk with the files in its root directory.
// This is an ordinary program in standard C, and no
// part of the kernel. It never frees a block or an
// inode, so a counter is all the allocator it needs.
#include "mkfs.h"
#include <stdio.h>
#include <stdlib.h>

// It is kept apart for the course's exercise.
#include "iappend.c"

#define DISK_BLOCKS (128 * 128 * 16)
#define LOG_BLOCKS 30
#define INODES 200

#define LOG_START (SUPERBLOCK + 1)
#define INODE_START (LOG_START + LOG_BLOCKS)
#define BITMAP_START (INODE_START + INODES / INODES_PER_BLOCK + 1)
#define DATA_START (BITMAP_START + DISK_BLOCKS / BITS_PER_BLOCK + 1)

static FILE *image;
static uint next_block = DATA_START;
static uint next_inum = ROOTINO;

static void require(bool holds, const char *name, const char *problem)
{
  if (!holds) {
    fprintf(stderr, "mkfs: %s %s\n", name, problem);
    exit(1);
  }
}

static uint le32(uint value)
{
  uchar *byte = (uchar *)&value;
  return byte[0] | byte[1] << 8 | byte[2] << 16 | (uint)byte[3] << 24;
}

static ushort le16(ushort value)
{
  uchar *byte = (uchar *)&value;
  return byte[0] | byte[1] << 8;
}

static void seek_block(uint block)
{
  assert(block < DISK_BLOCKS);
  fseek(image, (long)block * BSIZE, SEEK_SET);
}

static void read_block(uint block, void *to)
{
  seek_block(block);
  require(fread(to, BSIZE, 1, image), "the image", "cannot be read");
}

static void write_block(uint block, const void *from)
{
  seek_block(block);
  require(fwrite(from, BSIZE, 1, image), "the image", "cannot be written");
}

static void read_inode(uint inum, struct dinode *to)
{
  struct dinode inodes[INODES_PER_BLOCK];
  read_block(INODE_START + inum / INODES_PER_BLOCK, inodes);
  *to = inodes[inum % INODES_PER_BLOCK];
}

static void write_inode(uint inum, const struct dinode *from)
{
  struct dinode inodes[INODES_PER_BLOCK];
  uint block = INODE_START + inum / INODES_PER_BLOCK;
  read_block(block, inodes);
  inodes[inum % INODES_PER_BLOCK] = *from;
  write_block(block, inodes);
}

static uint new_block(void)
{
  require(next_block < DISK_BLOCKS, "the disk", "is full");
  return next_block++;
}

static uint new_inode(enum inode_type type)
{
  require(next_inum < INODES, "the disk", "has no inode left");
  struct dinode inode = {.type = le16(type), .nlink = le16(1)};
  write_inode(next_inum, &inode);
  return next_inum++;
}

static void add_name(const char *name, uint inum)
{
  require(strlen(name) <= DIRSIZ, name, "is too long for a name");
  struct dirent entry = {.inum = le16(inum)};
  memcpy(entry.name, name, strlen(name));
  iappend(ROOTINO, &entry, sizeof entry);
}

// As in xv6, a leading _ is no part of the name.
static void add_file(const char *path)
{
  FILE *file = fopen(path, "rb");
  require(file != NULL, path, "cannot be opened");
  const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  uint inum = new_inode(T_FILE);
  add_name(name + (name[0] == '_' && name[1]), inum);

  char bytes[8 * BSIZE];
  for (uint n; (n = fread(bytes, 1, sizeof bytes, file)) > 0;)
    iappend(inum, bytes, n);
  require(!ferror(file), path, "cannot be read");
  fclose(file);
}

// Writing the last block makes all before it read as zeros.
static void format_disk(void)
{
  union {
    struct superblock sb;
    char bytes[BSIZE];
  } block = {.bytes = {0}};
  write_block(DISK_BLOCKS - 1, &block);
  block.sb = (struct superblock){
      .size = le32(DISK_BLOCKS),
      .nblocks = le32(DISK_BLOCKS - DATA_START),
      .ninodes = le32(INODES),
      .nlog = le32(LOG_BLOCKS),
      .logstart = le32(LOG_START),
      .inodestart = le32(INODE_START),
      .bmapstart = le32(BITMAP_START),
      .magic = le32(XPND_MAGIC),
      .version = le32(XPND_VERSION),
  };
  write_block(SUPERBLOCK, &block);
}

// The blocks in use are those below the counter.
static void write_bitmap(void)
{
  for (uint first = 0; first < next_block; first += BITS_PER_BLOCK) {
    uchar bits[BSIZE] = {0};
    for (uint i = 0; i < MIN(BITS_PER_BLOCK, next_block - first); i++)
      bits[i / 8] |= 1 << i % 8;
    write_block(BITMAP_START + first / BITS_PER_BLOCK, bits);
  }
}

int main(int argc, char **argv)
{
  require(argc >= 2, "usage:", "mkfs IMAGE FILE...");
  image = fopen(argv[1], "w+b");
  require(image != NULL, argv[1], "cannot be created");

  format_disk();
  uint root = new_inode(T_DIR);
  add_name(".", root);
  add_name("..", root);
  for (int i = 2; i < argc; i++)
    add_file(argv[i]);
  write_bitmap();

  require(fclose(image) == 0, argv[1], "cannot be written");
  printf("%s: %u blocks in use\n", argv[1], next_block);
  return 0;
}
