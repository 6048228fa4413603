// What every file of the kernel includes.
//
// One rule keeps this kernel small: it runs on one CPU, with interrupts off.
// They are taken only in user mode and in idle(). So kernel code is never
// interrupted, and nothing else runs until it calls sleep(), directly or
// through something that waits, such as bread(). Only data that must stay
// put across a sleep needs a lock.
#pragma once
#include "abi.h"
#include "lib/lib.h"

#define NPROC 64  // processes
#define NOFILE 16 // file descriptors in each process
#define NFILE 100 // open files in all
#define NINODE 64 // inodes in use at once
#define ROOTDEV 1 // the IDE drive that holds the file system

// print.c
void printk(const char *pattern, ...) PRINTF_LIKE(1);
_Noreturn void panic(const char *s);

// Records why the current system call fails, and returns -1.
int fail(enum error cause);
