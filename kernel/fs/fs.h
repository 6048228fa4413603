// Inodes, their contents and their names.
//
// A pointer to an inode is a counted reference: iget(), idup() and namei()
// give one, and iput() takes it back. The fields from `type` on may be used
// only between ilock() and iunlock(). Lock a directory before anything in it.
#pragma once
#include "fs/buf.h"

struct inode {
  uint dev, inum; // which inode this is
  int ref;        // references to it; at 0 this slot is free
  struct sleeplock lock;
  struct inode *next_orphan;
  int valid; // the rest has been read from the disk: see struct dinode

  short type, major, minor, nlink;
  uint size;
#ifndef CLASSIC_LAYOUT
  uint depth; // layers of tables between addrs[0] and the data
#endif
  uint addrs[NADDRS];
};

// Files have no holes, so the size says which logical blocks exist.
#define BLOCKS_IN(ip) DIVIDE_UP((ip)->size, BSIZE)

// The layout: only these three know what addrs[] means.
// They are in bmap.c and tree.c, or in their twins in classic/.
#ifndef BMAP_LINKAGE
#define BMAP_LINKAGE // a build can make bmap static, to have it inlined
#endif
BMAP_LINKAGE uint bmap(struct inode *ip, uint bn);
uint blocks_to_append(uint bn);
uint free_last_blocks(struct inode *ip);

// inode.c
struct inode *iget(uint dev, uint inum);
struct inode *ialloc(uint dev, enum inode_type type);
struct inode *idup(struct inode *ip);
void ilock(struct inode *ip);
void iupdate(struct inode *ip);
void iunlock(struct inode *ip);
void iput(struct inode *ip);
void iunlockput(struct inode *ip);
void delete_orphans(void);
void find_orphans(uint dev);

// contents.c
int readi(struct inode *ip, char *dst, uint off, uint n);
int writei(struct inode *ip, const char *src, uint off, uint n);
void itrunc(struct inode *ip);

// dir.c
uint dir_find(struct inode *dir, const char *name);
int dir_add(struct inode *dir, const char *name, uint inum);
void dir_remove(struct inode *dir, const char *name);
bool dir_is_empty(struct inode *dir);
bool is_dot_name(const char *name);

// path.c
const char *next_name(const char *path, char name[DIRSIZ + 1]);
struct inode *namei(const char *path);
struct inode *lock_parent(const char *path, char name[DIRSIZ + 1]);

// names.c
struct inode *create(const char *path, enum inode_type type, short major,
                     short minor);
int link(const char *old_path, const char *new_path);
int unlink(const char *path);
