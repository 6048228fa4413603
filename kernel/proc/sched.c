// Who runs next. Runnable processes take turns, in the order they became
// runnable. One that gives up the CPU hands it straight to the next.
#include "mem/mem.h"
#include "proc/proc.h"

struct proc *current;

static struct proc *runnable; // both are queues, oldest first
static struct proc *sleeping;

void swtch(struct context **save, struct context *resume); // in swtch.S

static void enqueue(struct proc **queue, struct proc *process)
{
  while (*queue)
    queue = &(*queue)->next;
  process->next = 0;
  *queue = process;
}

void make_runnable(struct proc *process)
{
  process->state = RUNNABLE;
  process->chan = 0;
  enqueue(&runnable, process);
}

// Halts until an interrupt has been handled. `sti` takes effect one
// instruction late, so none can slip in before the `hlt`.
static void idle(void)
{
  __asm__ volatile("sti; hlt; cli" : : : "memory");
}

static void switch_to(struct proc *next, struct context **save)
{
  current = next;
  set_kernel_stack(next->kstack + PAGE_SIZE);
  space_enter(next->pgdir);
  swtch(save, next->context);
}

void run_first(struct proc *first)
{
  struct context *abandoned;
  first->pgdir = space_new();
  first->state = RUNNING;
  switch_to(first, &abandoned);
  panic("the boot stack was resumed");
}

// Gives up the CPU, and returns when it is this process's turn again.
// The caller has already changed the process's state.
void schedule(void)
{
  while (!runnable)
    idle();
  struct proc *next = runnable;
  runnable = next->next;
  next->state = RUNNING;
  if (next != current)
    switch_to(next, &current->context);
}

void yield(void)
{
  make_runnable(current);
  schedule();
}

// Waits for wakeup(chan). Any address can serve as a channel. Call this in
// a loop: by the time the sleeper runs, things may have changed again.
void sleep(void *chan)
{
  current->state = SLEEPING;
  current->chan = chan;
  enqueue(&sleeping, current);
  schedule();
}

void wakeup(void *chan)
{
  struct proc **link = &sleeping;
  while (*link) {
    struct proc *sleeper = *link;
    if (sleeper->chan == chan) {
      *link = sleeper->next;
      make_runnable(sleeper);
    } else {
      link = &sleeper->next;
    }
  }
}
