// Runs cases on the host's CPU, as a 32-bit or a 64-bit Linux program, from standard input to standard output.
//
// All work happens in the signal handler: it notes how the last case ended, puts the next into the interrupted
// context, and returns into it. So an instruction may do anything to any register.
#include "runner.h"

enum { PROT_READ = 1, PROT_WRITE = 2, PROT_EXEC = 4, MAP_PRIVATE_FIXED_ANONYMOUS = 0x32 };
enum { SA_SIGINFO = 4, SA_RESTORER = 0x04000000, SA_ONSTACK = 0x08000000 };

#ifdef __i386__
enum { EXIT = 1, READ = 3, WRITE = 4, MMAP = 90, MODIFY_LDT = 123, MPROTECT = 125, SIGACTION = 174, SIGALTSTACK = 186 };
struct context {
  word gs, fs, es, ds, di, si, bp, sp, bx, dx, cx, ax, trapno, err, ip, cs, flags, sp_again, ss, fp, mask, cr2;
};
#define SELECTORS(c) &c->es, &c->cs, &c->ss, &c->ds, &c->fs, &c->gs
__asm__("return_from_signal: mov $173, %eax; int $0x80");

static long enter_kernel(long number, word a, word b, word c, word d) {
  word mapping[] = {a, b, c, d, -1, 0};
  if (number == MMAP) a = (word)mapping;
  __asm__ volatile("int $0x80" : "+a"(number) : "b"(a), "c"(b), "d"(c), "S"(d) : "memory");
  return number;
}
#else
enum { READ = 0, WRITE = 1, MMAP = 9, MPROTECT = 10, SIGACTION = 13, EXIT = 60, SIGALTSTACK = 131 };
struct context { word r8_to_r15[8], di, si, bp, bx, dx, ax, cx, sp, ip, flags, selectors, err, trapno, mask, cr2; };
// Segments mean nothing here, so their selectors come back as they went in.
static word kept[6];
#define SELECTORS(c) kept, kept + 1, kept + 2, kept + 3, kept + 4, kept + 5
__asm__("return_from_signal: mov $15, %eax; syscall");

static long enter_kernel(long number, word a, word b, word c, word d) {
  __asm__ volatile("mov %4, %%r10; mov $-1, %%r8; xor %%r9, %%r9; syscall"
                   : "+a"(number)
                   : "D"(a), "S"(b), "d"(c), "b"(d)
                   : "rcx", "r8", "r9", "r10", "r11", "memory");
  return number;
}
#endif

struct ucontext { word flags, link, stack[3]; struct context context; };
void return_from_signal(void);

static struct world world;
static struct trial trial;
static struct outcome outcome;
static char signal_stack[1 << 16];
static int started;

static long sys(long number, word a, word b, word c, word d) {
  long result = enter_kernel(number, a, b, c, d);
  if (result < 0) enter_kernel(EXIT, -result, 0, 0, 0);
  return result;
}

static void receive(void *to, word size) {
  for (word done = 0, count; done < size; done += count)
    if ((count = sys(READ, 0, (word)to + done, size - done, 0)) == 0) sys(EXIT, 0, 0, 0, 0);
}

static void on_signal(int signal, void *info, struct ucontext *u) {
  __asm__ volatile("push $2; popf" : : : "cc"); // The kernel would carry NT and ID over to the next case.
  struct context *c = &u->context;
  word *fields[] = {&c->ax, &c->cx, &c->dx, &c->bx, &c->sp, &c->bp, &c->si, &c->di, &c->ip, &c->flags, SELECTORS(c)};
  if (started++) {
    for (int i = 0; i < 16; i++) ((u32 *)&outcome.state)[i] = *fields[i];
    outcome.vector = c->trapno;
    outcome.error = c->err;
    outcome.cr2 = c->cr2;
    note_changes(&world, &outcome);
    sys(WRITE, 1, (word)&outcome, sizeof outcome, 0);
  }
  receive(&trial, sizeof trial);
  prepare_data(&world, &trial);
  sys(MPROTECT, world.code, PAGE, PROT_READ | PROT_WRITE, 0);
  copy((void *)(word)world.code, trial.code, sizeof trial.code);
  sys(MPROTECT, world.code, PAGE, PROT_READ | PROT_EXEC, 0);
  for (int i = 0; i < 16; i++) *fields[i] = ((u32 *)&trial.state)[i];
}

__attribute__((force_align_arg_pointer)) void _start(void) {
  receive(&world, sizeof world);
  sys(MMAP, world.reserved, world.reserved_size, 0, MAP_PRIVATE_FIXED_ANONYMOUS);
  sys(MPROTECT, world.data, 3 * PAGE, PROT_READ | PROT_WRITE, 0);
  copy((void *)(word)world.data, world.background, 3 * PAGE);
  sys(MPROTECT, world.data + 2 * PAGE, PAGE, PROT_READ, 0);
#ifdef __i386__
  for (int i = 0; i < SEGMENTS; i++) sys(MODIFY_LDT, 0x11, (word)&world.ldt[i], sizeof world.ldt[i], 0);
#endif

  word stack[] = {(word)signal_stack, 0, sizeof signal_stack};
  word action[] = {(word)on_signal, SA_SIGINFO | SA_RESTORER | SA_ONSTACK, (word)return_from_signal, 0, 0};
  sys(SIGALTSTACK, (word)stack, 0, 0, 0);
  for (int signal = 4; signal <= 11; signal++) // SIGILL to SIGSEGV, but for SIGKILL
    if (signal != 9) sys(SIGACTION, signal, (word)action, 0, 8);
  __asm__ volatile("int3");
}
