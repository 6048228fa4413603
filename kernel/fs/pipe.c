// Pipes: a ring of bytes in one page. Readers and writers both sleep on the
// pipe itself, and whoever changes it wakes them.
#include "fs/file.h"
#include "mem/mem.h"

#define PIPE_SIZE 2048

struct pipe {
  bool has_reader, has_writer;
  uint first; // where the oldest byte is
  uint used;
  char ring[PIPE_SIZE];
};

int pipe_open(struct file **reader, struct file **writer)
{
  *reader = file_new(FILE_PIPE, O_RDONLY);
  *writer = file_new(FILE_PIPE, O_WRONLY);
  struct pipe *pipe = *reader && *writer ? page_alloc() : 0;
  if (!pipe) {
    if (*reader)
      file_close(*reader);
    if (*writer)
      file_close(*writer);
    return -1;
  }
  pipe->has_reader = pipe->has_writer = true;
  (*reader)->pipe = (*writer)->pipe = pipe;
  return 0;
}

void pipe_close(struct file *end)
{
  struct pipe *pipe = end->pipe;
  if (end->readable)
    pipe->has_reader = false;
  else
    pipe->has_writer = false;
  wakeup(pipe);
  if (!pipe->has_reader && !pipe->has_writer)
    page_free(pipe);
}

// Waits for at least one byte. Returns 0 when no more can come.
int pipe_read(struct pipe *pipe, char *to, uint count)
{
  while (count > 0 && pipe->used == 0 && pipe->has_writer) {
    if (current->killed)
      return fail(E_KILLED);
    sleep(pipe);
  }
  uint done = 0;
  while (done < count && pipe->used > 0) {
    uint in_a_row = MIN(pipe->used, PIPE_SIZE - pipe->first);
    uint piece = MIN(count - done, in_a_row);
    memcpy(to + done, pipe->ring + pipe->first, piece);
    pipe->first = (pipe->first + piece) % PIPE_SIZE;
    pipe->used -= piece;
    done += piece;
  }
  wakeup(pipe);
  return done;
}

// Waits until all the bytes are in the pipe.
int pipe_write(struct pipe *pipe, const char *from, uint count)
{
  uint done = 0;
  while (done < count) {
    if (!pipe->has_reader)
      return fail(E_BROKEN_PIPE);
    if (current->killed)
      return fail(E_KILLED);
    if (pipe->used == PIPE_SIZE) {
      sleep(pipe);
      continue;
    }
    uint end = (pipe->first + pipe->used) % PIPE_SIZE;
    uint in_a_row = MIN(PIPE_SIZE - pipe->used, PIPE_SIZE - end);
    uint piece = MIN(count - done, in_a_row);
    memcpy(pipe->ring + end, from + done, piece);
    pipe->used += piece;
    done += piece;
    wakeup(pipe);
  }
  return done;
}
