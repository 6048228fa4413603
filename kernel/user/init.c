// The first process. It keeps a shell running, and collects the processes
// whose parents have exited before them.
#include "user.h"

int main(void)
{
  for (;;) {
    int shell = fork();
    if (shell == 0) {
      char *argv[] = {"sh", 0};
      exec("/sh", argv);
      complain("init", "/sh");
      sleep(100); // or the message would fill the screen
      exit();
    }
    while (shell > 0 && wait() != shell)
      continue;
  }
}
