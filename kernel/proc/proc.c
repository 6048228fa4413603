// The life of a process: fork, exit, wait, kill.
#include "fs/file.h"
#include "mem/mem.h"

struct {
  struct proc proc[NPROC];
  int last_pid;
} ptable;

#define INIT (&ptable.proc[0])
#define EACH_PROCESS(p) for (struct proc *p = INIT; p < INIT + NPROC; p++)

// The top of a new kernel stack. swtch() "returns" into the process's first
// step, that returns into trapret, and that "returns" to user mode.
struct first_frames {
  struct context context;
  void (*then)(void);
  struct trapframe tf;
};

// Makes a process that has no memory or files yet, or returns 0.
struct proc *proc_new(void (*first_step)(void))
{
  EACH_PROCESS(fresh) {
    if (fresh->state != UNUSED)
      continue;
    char *kstack = page_alloc();
    if (!kstack)
      return 0;
    struct first_frames *top = (struct first_frames *)(kstack + PAGE_SIZE) - 1;
    top->context.eip = first_step;
    top->then = trapret;
    fresh->pid = ++ptable.last_pid;
    fresh->state = EMBRYO;
    fresh->kstack = kstack;
    fresh->context = &top->context;
    fresh->tf = &top->tf;
    return fresh;
  }
  fail(E_TOO_MANY_PROCS);
  return 0;
}

static void proc_free(struct proc *process)
{
  if (process->pgdir)
    space_free(process->pgdir, process->sz);
  page_free(process->kstack);
  memset(process, 0, sizeof(*process));
}

// The first step of a child: in it, fork() returns 0.
static void child_returns(void)
{
  current->tf->eax = 0;
}

int fork(void)
{
  struct proc *child = proc_new(child_returns);
  if (!child)
    return -1;
  child->pgdir = space_copy(current->pgdir, current->sz);
  if (!child->pgdir) {
    proc_free(child);
    return -1;
  }
  child->sz = current->sz;
  child->parent = current;
  child->cwd = idup(current->cwd);
  *child->tf = *current->tf;
  memcpy(child->name, current->name, sizeof(child->name));
  for (int fd = 0; fd < NOFILE; fd++)
    if (current->ofile[fd])
      child->ofile[fd] = file_share(current->ofile[fd]);
  make_runnable(child);
  return child->pid;
}

// A process cannot free the stack that it stands on. It stays as a zombie
// until its parent's wait() does that.
void exit(void)
{
  if (current == INIT)
    panic("init has exited");
  for (int fd = 0; fd < NOFILE; fd++)
    if (current->ofile[fd])
      fd_close(fd);
  iput(current->cwd);
  current->cwd = 0;
  delete_orphans();

  EACH_PROCESS(child) {
    if (child->parent == current) {
      child->parent = INIT;
      wakeup(INIT);
    }
  }
  wakeup(current->parent);
  current->state = ZOMBIE;
  schedule();
  panic("a zombie was scheduled");
}

// Waits for any child to exit, and returns its pid.
int wait(void)
{
  while (!current->killed) {
    int living = 0;
    EACH_PROCESS(child) {
      if (child->parent != current)
        continue;
      if (child->state == ZOMBIE) {
        int pid = child->pid;
        proc_free(child);
        return pid;
      }
      living++;
    }
    if (living == 0)
      return fail(E_NO_PROCESS);
    sleep(current);
  }
  return fail(E_KILLED);
}

// The victim may be in the middle of a transaction, so it is only marked.
// Waits that could last for ever look at the mark; the others go on.
int kill(int pid)
{
  if (pid == INIT->pid)
    return fail(E_INVALID);
  EACH_PROCESS(victim) {
    if (victim->state != UNUSED && victim->pid == pid) {
      victim->killed = true;
      if (victim->state == SLEEPING)
        wakeup(victim->chan);
      return 0;
    }
  }
  return fail(E_NO_PROCESS);
}
