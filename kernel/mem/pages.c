// Hands out the RAM above the kernel, one page at a time. A page is not
// touched before its first use, so booting costs the same with any RAM size.
#include "mem/mem.h"

extern char kernel_end[]; // from kernel.ld

static char *never_used = kernel_end; // all pages from here up are free
static void *returned; // freed pages; each begins with a pointer to the next

// Returns a page of zeros, or 0 if there is none.
void *page_alloc(void)
{
  void *page = returned;
  if (page) {
    returned = *(void **)page;
  } else if (PHYSICAL(never_used) < RAM_SIZE) {
    page = never_used;
    never_used += PAGE_SIZE;
  } else {
    fail(E_NO_MEMORY);
    return 0;
  }
  return memset(page, 0, PAGE_SIZE);
}

void page_free(void *page)
{
  *(void **)page = returned;
  returned = page;
}
