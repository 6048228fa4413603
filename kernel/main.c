// Start-up: set up the machine, then become the first process.
#include "cpu/cpu.h"
#include "dev/dev.h"
#include "fs/file.h"
#include "mem/mem.h"

// The rest of start-up waits for the disk, which only a process can do.
// Returning from here enters user mode, at the start of /init.
static void become_init(void)
{
  mount(ROOTDEV);
  current->cwd = iget(ROOTDEV, ROOTINO);

  struct file *console = file_new(FILE_CONSOLE, O_RDWR);
  current->ofile[0] = console;
  current->ofile[1] = file_share(console);
  current->ofile[2] = file_share(console);

  char *argv[] = {"init", 0};
  if (exec("/init", argv) < 0)
    panic("cannot run /init: make the disk with mkfs --system");
}

// start.S calls this, with paging on.
_Noreturn void kernel_main(void)
{
  paging_init();
  segments_init();
  traps_init();
  apic_init();
  screen_init();
  serial_init();
  keyboard_init();
  ide_init();
  cache_init();
  run_first(proc_new(become_init));
}
