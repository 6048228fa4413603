// Why a system call failed, in words.
#include "user.h"

static const char *const texts[] = {
    [E_NONE] = "no error",
    [E_NOT_FOUND] = "no such file or directory",
    [E_EXISTS] = "already exists",
    [E_NOT_DIR] = "not a directory",
    [E_IS_DIR] = "is a directory",
    [E_NOT_EMPTY] = "directory is not empty",
    [E_DISK_FULL] = "the disk is full",
    [E_NO_INODES] = "no free inode",
    [E_TOO_LARGE] = "the file is as large as its inode allows",
    [E_TOO_MANY_LINKS] = "too many links",
    [E_PAST_END] = "offset is past the end of the file",
    [E_BAD_FD] = "bad file descriptor",
    [E_TOO_MANY_FILES] = "too many open files",
    [E_BROKEN_PIPE] = "nobody reads the pipe",
    [E_NO_DEVICE] = "no such device",
    [E_NOT_PROGRAM] = "not a program",
    [E_LONG_ARGS] = "arguments are too long",
    [E_NO_MEMORY] = "out of memory",
    [E_TOO_MANY_PROCS] = "too many processes",
    [E_NO_PROCESS] = "no such process",
    [E_KILLED] = "killed",
    [E_BAD_ADDRESS] = "bad address",
    [E_INVALID] = "not allowed",
};

const char *error_text(void)
{
  uint cause = lasterror();
  return cause < LENGTH(texts) ? texts[cause] : "unknown error";
}

void complain(const char *program, const char *subject)
{
  printf(STDERR, "%s: %s: %s\n", program, subject, error_text());
}
