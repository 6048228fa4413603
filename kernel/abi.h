// What the kernel and user programs agree on. Up to SYS_close, the numbers
// and structures are xv6's, so a program built for xv6 runs here unchanged.
//
// To make a system call, push its arguments as for a C function, put its
// number in %eax and execute `int $64`. The result comes back in %eax.
// A result of -1 means failure, and lasterror() then gives the cause.
#pragma once

#define SYSCALL_VECTOR 64

#define SYS_fork 1
#define SYS_exit 2
#define SYS_wait 3
#define SYS_pipe 4
#define SYS_read 5
#define SYS_kill 6
#define SYS_exec 7
#define SYS_fstat 8
#define SYS_chdir 9
#define SYS_dup 10
#define SYS_getpid 11
#define SYS_sbrk 12
#define SYS_sleep 13
#define SYS_uptime 14
#define SYS_open 15
#define SYS_write 16
#define SYS_mknod 17
#define SYS_unlink 18
#define SYS_link 19
#define SYS_mkdir 20
#define SYS_close 21
#define SYS_seek 22
#define SYS_lasterror 23

#ifndef __ASSEMBLER__
#include "lib/types.h"

#define MAXARG 32 // arguments to exec, the program's name included
#define DIRSIZ 14 // characters in a file's name

enum open_flags {
  O_RDONLY = 0x000,
  O_WRONLY = 0x001,
  O_RDWR = 0x002,
  O_CREATE = 0x200,
  O_TRUNC = 0x400,  // empty the file first
  O_APPEND = 0x800, // every write goes to the end
};

enum inode_type { T_FREE, T_DIR, T_FILE, T_DEV };

struct stat {
  short type;  // an inode_type
  int dev;     // the disk
  uint ino;    // the inode's number on it
  short nlink; // how many names it has
  uint size;   // in bytes
};

// A directory is a file full of these.
struct dirent {
  ushort inum;       // 0 if the entry is free
  char name[DIRSIZ]; // padded with zeros, so a full name has no terminator
};

enum error {
  E_NONE,
  E_NOT_FOUND,
  E_EXISTS,
  E_NOT_DIR,
  E_IS_DIR,
  E_NOT_EMPTY,
  E_DISK_FULL,
  E_NO_INODES,
  E_TOO_LARGE,
  E_TOO_MANY_LINKS,
  E_PAST_END,
  E_BAD_FD,
  E_TOO_MANY_FILES,
  E_BROKEN_PIPE,
  E_NO_DEVICE,
  E_NOT_PROGRAM,
  E_LONG_ARGS,
  E_NO_MEMORY,
  E_TOO_MANY_PROCS,
  E_NO_PROCESS,
  E_KILLED,
  E_BAD_ADDRESS,
  E_INVALID,
};
#endif
