// The system calls for processes. user/user.h shows each one's arguments.
#include "mem/mem.h"
#include "sys/syscall.h"

#define NO_ARGUMENTS const union argument *arg __attribute__((unused))

int sys_fork(NO_ARGUMENTS)
{
  return fork();
}

int sys_exec(const union argument *arg)
{
  char **argv = arg[1].pointer;
  for (uint i = 0; i <= MAXARG; i++) {
    if (!user_owns((uint)&argv[i], sizeof(char *)))
      return fail(E_BAD_ADDRESS);
    if (!argv[i])
      return exec(arg[0].string, argv);
    if (!user_owns_string((uint)argv[i]))
      return fail(E_BAD_ADDRESS);
  }
  return fail(E_LONG_ARGS);
}

int sys_exit(NO_ARGUMENTS)
{
  exit();
}

int sys_wait(NO_ARGUMENTS)
{
  return wait();
}

int sys_kill(const union argument *arg)
{
  return kill(arg[0].number);
}

int sys_getpid(NO_ARGUMENTS)
{
  return current->pid;
}

int sys_sbrk(const union argument *arg)
{
  uint old_size = current->sz;
  uint new_size = old_size + arg[0].number; // below 0 wraps to above KERNBASE
  if (new_size >= KERNBASE)
    return fail(E_NO_MEMORY);
  if (!space_resize(current->pgdir, old_size, new_size))
    return -1;
  current->sz = new_size;
  if (new_size < old_size)
    space_enter(current->pgdir);
  return old_size;
}

int sys_sleep(const union argument *arg)
{
  uint began = ticks;
  while ((int)(ticks - began) < arg[0].number) {
    if (current->killed)
      return fail(E_KILLED);
    sleep(&ticks);
  }
  return 0;
}

int sys_uptime(NO_ARGUMENTS)
{
  return ticks;
}

int sys_lasterror(NO_ARGUMENTS)
{
  return current->error;
}
