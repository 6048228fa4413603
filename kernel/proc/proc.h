// Processes, and how they wait for each other.
#pragma once
#include "cpu/cpu.h"

enum procstate { UNUSED, EMBRYO, SLEEPING, RUNNABLE, RUNNING, ZOMBIE };

// What swtch() leaves on the kernel stack of a process that is not running.
struct context {
  uint edi, esi, ebx, ebp;
  void (*eip)(void);
};

struct proc {
  int pid;
  char name[16]; // of the program that it runs
  enum procstate state;
  void *chan;        // what it waits for, while SLEEPING
  struct proc *next; // in the queue of runnable or of sleeping processes
  struct proc *parent;
  bool killed; // it will exit instead of returning to user mode

  uint *pgdir;          // its address space
  uint sz;              // bytes of user memory, from address 0
  char *kstack;         // one page, for when it is in the kernel
  struct trapframe *tf; // its user registers, at the top of that page
  struct context *context;

  struct inode *cwd;
  struct file *ofile[NOFILE]; // by file descriptor
  struct inode *orphans;      // inodes it must delete: see iput()
  bool in_op;                 // between begin_op() and end_op()
  uint op_blocks;             // blocks that this operation has logged
  enum error error;           // why its last failed system call failed
};

// The running process. While the CPU is idle, the one that ran last.
extern struct proc *current;

// proc.c
struct proc *proc_new(void (*first_step)(void));
int fork(void);
_Noreturn void exit(void);
int wait(void);
int kill(int pid);

// exec.c
int exec(const char *path, char **argv);

// sched.c
_Noreturn void run_first(struct proc *first);
void make_runnable(struct proc *process);
void schedule(void);
void yield(void);
void sleep(void *chan);
void wakeup(void *chan);

// lock.c: a lock that its holder may keep while it sleeps.
struct sleeplock {
  bool locked;
  bool wanted; // someone sleeps on it
  int pid;     // the holder
};
void lock(struct sleeplock *lk);
void unlock(struct sleeplock *lk);
#define HOLDING(lk) ((lk)->locked && (lk)->pid == current->pid)
