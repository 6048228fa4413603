// System calls. A handler gets its arguments straight from the user's stack,
// after syscall() has checked them against the table in syscall.c.
#pragma once
#include "proc/proc.h"

union argument {
  int number;
  uint address;
  void *pointer;
  const char *string;
};

typedef int syscall_handler(const union argument *arg);

// syscall.c
void syscall(void);
bool user_owns(uint address, uint size);
bool user_owns_string(uint address);

// files.c
syscall_handler sys_open, sys_close, sys_read, sys_write, sys_seek, sys_fstat,
    sys_dup, sys_pipe, sys_chdir, sys_mkdir, sys_mknod, sys_link, sys_unlink;

// processes.c
syscall_handler sys_fork, sys_exec, sys_exit, sys_wait, sys_kill, sys_getpid,
    sys_sbrk, sys_sleep, sys_uptime, sys_lasterror;
