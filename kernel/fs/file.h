// Open files: what a file descriptor stands for. After fork() or dup(),
// several descriptors share one, and so share its offset.
#pragma once
#include "fs/fs.h"

enum file_kind { FILE_INODE, FILE_PIPE, FILE_CONSOLE };

struct file {
  int ref; // descriptors for it; at 0 this slot is free
  enum file_kind kind;
  bool readable, writable, append;
  struct inode *ip; // 0 for a pipe, and for the console that init is given
  uint off;         // where the next read or write of the inode starts
  struct pipe *pipe;
};

// file.c
struct file *file_new(enum file_kind kind, int flags);
struct file *file_open(const char *path, int flags);
struct file *file_share(struct file *file);
void file_close(struct file *file);
int file_read(struct file *file, char *to, uint count);
int file_write(struct file *file, const char *from, uint count);
int file_stat(struct file *file, struct stat *info);
int fd_assign(struct file *file);
void fd_close(int fd);

// pipe.c
int pipe_open(struct file **reader, struct file **writer);
void pipe_close(struct file *end);
int pipe_read(struct pipe *pipe, char *to, uint count);
int pipe_write(struct pipe *pipe, const char *from, uint count);
