// Streams. Files are in memory already, so nothing is buffered, and what a program has written is there at once.
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct __stream {
  int fd, at_end, has_failed;
};

static FILE standard[] = {{0}, {1}, {2}};
FILE *stdin = &standard[0], *stdout = &standard[1], *stderr = &standard[2];

FILE *fdopen(int fd, const char *mode)
{
  FILE *stream = fd < 0 ? NULL : calloc(1, sizeof(FILE));
  if (stream)
    stream->fd = fd;
  return stream;
}

FILE *fopen(const char *path, const char *mode)
{
  int flags = *mode == 'w' ? O_CREAT | O_TRUNC : *mode == 'a' ? O_CREAT | O_APPEND : 0;
  flags |= strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
  return fdopen(open(path, strchr(mode, 'x') ? flags | O_EXCL : flags), mode);
}

int fclose(FILE *stream)
{
  int result = close(stream->fd);
  if (stream < standard || stream > &standard[2])
    free(stream);
  return result;
}

int fflush(FILE *stream) { return 0; }
int setvbuf(FILE *stream, char *buffer, int mode, size_t size) { return 0; }
void setbuf(FILE *stream, char *buffer) {}
int fileno(FILE *stream) { return stream->fd; }
int feof(FILE *stream) { return stream->at_end; }
int ferror(FILE *stream) { return stream->has_failed; }
long ftell(FILE *stream) { return lseek(stream->fd, 0, SEEK_CUR); }
int fseek(FILE *stream, long offset, int whence) { return fseeko(stream, offset, whence); }
void rewind(FILE *stream) { stream->has_failed = fseeko(stream, 0, SEEK_SET) != 0; }

int fseeko(FILE *stream, long long offset, int whence)
{
  stream->at_end = 0;
  return lseek(stream->fd, offset, whence) < 0 ? -1 : 0;
}

size_t fread(void *to, size_t size, size_t count, FILE *stream)
{
  ssize_t done = read(stream->fd, to, size * count);
  if (done < 0)
    stream->has_failed = 1;
  else if ((size_t)done < size * count)
    stream->at_end = 1;
  return done > 0 ? done / size : 0;
}

size_t fwrite(const void *from, size_t size, size_t count, FILE *stream)
{
  ssize_t done = write(stream->fd, from, size * count);
  stream->has_failed |= done < 0;
  return done > 0 ? count : 0;
}

int fgetc(FILE *stream)
{
  unsigned char byte;
  return fread(&byte, 1, 1, stream) ? byte : EOF;
}

int getc(FILE *stream) { return fgetc(stream); }
int getchar(void) { return fgetc(stdin); }
// Only the byte that was read last can be put back.
int ungetc(int byte, FILE *stream) { return byte == EOF || fseeko(stream, -1, SEEK_CUR) ? EOF : byte; }

char *fgets(char *to, int size, FILE *stream)
{
  int length = 0;
  for (int byte = 0; length < size - 1 && byte != '\n' && (byte = fgetc(stream)) != EOF;)
    to[length++] = byte;
  if (length == 0)
    return NULL;
  to[length] = 0;
  return to;
}

int fputc(int byte, FILE *stream) { return fwrite(&(char){byte}, 1, 1, stream) ? (unsigned char)byte : EOF; }
int putc(int byte, FILE *stream) { return fputc(byte, stream); }
int putchar(int byte) { return fputc(byte, stdout); }
int fputs(const char *text, FILE *stream) { return fprintf(stream, "%s", text); }
int puts(const char *text) { return printf("%s\n", text); }
void perror(const char *text) { fprintf(stderr, "%s%s%s\n", text ? text : "", text && *text ? ": " : "", strerror(errno)); }
