// Locks for buffers and inodes. Kernel code is never interrupted, so testing
// and setting a flag needs no special instruction.
#include "proc/proc.h"

void lock(struct sleeplock *lk)
{
  while (lk->locked) {
    lk->wanted = true;
    sleep(lk);
  }
  lk->locked = true;
  lk->pid = current->pid;
}

void unlock(struct sleeplock *lk)
{
  lk->locked = false;
  lk->pid = 0;
  if (lk->wanted) {
    lk->wanted = false;
    wakeup(lk);
  }
}
