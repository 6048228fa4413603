#pragma once
#include <sys/types.h>

struct dirent {
  char d_name[256];
};
typedef struct __directory DIR;

DIR *opendir(const char *path);
struct dirent *readdir(DIR *directory);
int closedir(DIR *directory);
