#pragma once
#include <stdarg.h>
#include <stddef.h>

#define EOF (-1)
#define BUFSIZ 4096
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2

typedef struct __stream FILE;
extern FILE *stdin, *stdout, *stderr;

FILE *fopen(const char *path, const char *mode);
FILE *fdopen(int fd, const char *mode);
int fclose(FILE *stream);
int fflush(FILE *stream);
int setvbuf(FILE *stream, char *buffer, int mode, size_t size);
void setbuf(FILE *stream, char *buffer);
int fileno(FILE *stream);
int feof(FILE *stream);
int ferror(FILE *stream);
int fseek(FILE *stream, long offset, int whence);
int fseeko(FILE *stream, long long offset, int whence);
long ftell(FILE *stream);
void rewind(FILE *stream);
int remove(const char *path);
int rename(const char *from, const char *to);

size_t fread(void *to, size_t size, size_t count, FILE *stream);
int fgetc(FILE *stream);
int getc(FILE *stream);
int getchar(void);
int ungetc(int byte, FILE *stream);
char *fgets(char *to, int size, FILE *stream);

size_t fwrite(const void *from, size_t size, size_t count, FILE *stream);
int fputc(int byte, FILE *stream);
int putc(int byte, FILE *stream);
int putchar(int byte);
int fputs(const char *text, FILE *stream);
int puts(const char *text);
void perror(const char *text);

int printf(const char *pattern, ...);
int fprintf(FILE *stream, const char *pattern, ...);
int dprintf(int fd, const char *pattern, ...);
int sprintf(char *to, const char *pattern, ...);
int snprintf(char *to, size_t size, const char *pattern, ...);
int vprintf(const char *pattern, va_list values);
int vfprintf(FILE *stream, const char *pattern, va_list values);
int vdprintf(int fd, const char *pattern, va_list values);
int vsprintf(char *to, const char *pattern, va_list values);
int vsnprintf(char *to, size_t size, const char *pattern, va_list values);
