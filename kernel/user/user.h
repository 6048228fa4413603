// What a user program can call. It starts at main(argc, argv), with the
// console open as descriptors 0, 1 and 2, and may end by returning.
#pragma once
#include "abi.h"
#include "lib/lib.h"

#define STDIN 0
#define STDOUT 1
#define STDERR 2

// System calls. Each returns -1 if it fails.
int fork(void);
int exec(const char *path, char **argv);
_Noreturn void exit(void);
int wait(void);
int kill(int pid);
int getpid(void);
char *sbrk(int change);
int sleep(int ticks);
int uptime(void);
enum error lasterror(void);

int open(const char *path, int flags);
int close(int fd);
int read(int fd, void *to, uint count);
int write(int fd, const void *from, uint count);
int seek(int fd, uint offset);
int fstat(int fd, struct stat *info);
int dup(int fd);
int pipe(int fds[2]);
int chdir(const char *path);
int mkdir(const char *path);
int mknod(const char *path, int major, int minor);
int link(const char *old_path, const char *new_path);
int unlink(const char *path);

// lib/io.c
void printf(int fd, const char *pattern, ...) PRINTF_LIKE(2);
uint write_all(int fd, const void *from, uint count);
bool parse_number(const char *text, uint *value);
_Noreturn void usage(const char *synopsis);

// lib/errors.c
const char *error_text(void);
void complain(const char *program, const char *subject);

// lib/pattern.c
void pattern_fill(uint *words, uint count, uint first);
uint pattern_check(const uint *words, uint count, uint first);
