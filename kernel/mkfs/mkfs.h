// What mkfs.c gives to iappend. There is no cache and no log here: a block
// is read into a variable, changed there, and written back by hand.
#pragma once
#include "../fs/format.h"
#include <assert.h>
#include <string.h>

// Copy one whole block from the image, or to it.
static void read_block(uint block, void *to);
static void write_block(uint block, const void *from);

static void read_inode(uint inum, struct dinode *to);
static void write_inode(uint inum, const struct dinode *from);

// Returns a block of zeros that no file has yet.
static uint new_block(void);

// The disk is little-endian, and the computer that runs mkfs need not be.
// Each of these turns one order into the other, in either direction.
static uint le32(uint value);
static ushort le16(ushort value);

// Adds n bytes to the end of a file.
static void iappend(uint inum, const void *data, uint n);
