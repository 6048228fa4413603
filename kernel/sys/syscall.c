// Finds the handler for a system call, and checks its arguments.
#include "sys/syscall.h"
#include "fs/fs.h"

#define CALL(name, arguments) [SYS_##name] = {sys_##name, arguments}

// One letter for each argument:
//   f  an open file descriptor     s  a string
//   b  a buffer, with its length in the next argument
//   n  a number, or a pointer that the handler checks for itself
static const struct {
  syscall_handler *handler;
  const char *arguments;
} syscalls[] = {
    CALL(fork, ""),     CALL(exit, ""),     CALL(wait, ""),
    CALL(pipe, "n"),    CALL(read, "fbn"),  CALL(kill, "n"),
    CALL(exec, "sn"),   CALL(fstat, "fn"),  CALL(chdir, "s"),
    CALL(dup, "f"),     CALL(getpid, ""),   CALL(sbrk, "n"),
    CALL(sleep, "n"),   CALL(uptime, ""),   CALL(open, "sn"),
    CALL(write, "fbn"), CALL(mknod, "snn"), CALL(unlink, "s"),
    CALL(link, "ss"),   CALL(mkdir, "s"),   CALL(close, "f"),
    CALL(seek, "fn"),   CALL(lasterror, ""),
};

int fail(enum error cause)
{
  current->error = cause;
  return -1;
}

// The user's memory is mapped while the kernel runs, so once a range has
// passed this check the kernel can use it like its own.
bool user_owns(uint address, uint size)
{
  return address <= current->sz && size <= current->sz - address;
}

bool user_owns_string(uint address)
{
  for (; address < current->sz; address++)
    if (*(const char *)address == 0)
      return true;
  return false;
}

static int dispatch(uint number, uint address)
{
  if (number >= LENGTH(syscalls) || !syscalls[number].handler)
    return fail(E_INVALID);
  const char *kinds = syscalls[number].arguments;
  if (*kinds && !user_owns(address, 4 * strlen(kinds)))
    return fail(E_BAD_ADDRESS);

  union argument arg[3] = {0};
  memcpy(arg, (void *)address, 4 * strlen(kinds));
  for (uint i = 0; kinds[i]; i++) {
    uint value = arg[i].address;
    if (kinds[i] == 'f' && (value >= NOFILE || !current->ofile[value]))
      return fail(E_BAD_FD);
    if (kinds[i] == 's' && !user_owns_string(value))
      return fail(E_BAD_ADDRESS);
    if (kinds[i] == 'b' && !user_owns(value, arg[i + 1].number))
      return fail(E_BAD_ADDRESS);
  }
  return syscalls[number].handler(arg);
}

void syscall(void)
{
  // The user's stack holds a return address, and then the arguments.
  int result = dispatch(current->tf->eax, current->tf->esp + 4);
  delete_orphans();
  current->tf->eax = result;
}
