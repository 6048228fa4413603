// The shell. A line is a list of pipelines, each ended by `;` (wait for it)
// or `&` (do not). A pipeline is commands joined by `|`. A command is words,
// with `< FILE`, `> FILE` or `>> FILE` anywhere among them.
// Built in: `cd [DIR]`, and `wait`, for all that was started with `&`.
#include "user.h"

#define LINE_SIZE 256
#define MAX_COMMANDS 16

struct command {
  char *argv[MAXARG + 1];
  int argc;
  char *input, *output; // files to redirect to, or 0
  bool append;
  char ending; // '|', ';' or '&'
  int pid;
};

static char line[LINE_SIZE];
static char words[2 * LINE_SIZE]; // the line's words, each with a terminator
static struct command commands[MAX_COMMANDS];

#define IS_SPACE(c) ((c) == ' ' || (c) == '\t' || (c) == '\r')
#define IS_ENDING(c) ((c) == '|' || (c) == ';' || (c) == '&' || (c) == 0)
#define IS_REDIRECTION(c) ((c) == '<' || (c) == '>')

static const char *cursor; // how far the line has been parsed
static char *words_end;

static char next_char(void)
{
  while (IS_SPACE(*cursor))
    cursor++;
  return *cursor;
}

// Returns the next word, or 0 if something else comes next.
static char *take_word(void)
{
  char *word = words_end;
  next_char();
  while (!IS_SPACE(*cursor) && !IS_ENDING(*cursor) && !IS_REDIRECTION(*cursor))
    *words_end++ = *cursor++;
  if (words_end == word)
    return 0;
  *words_end++ = 0;
  return word;
}

// Returns what is wrong with the command, or 0.
static const char *parse_command(struct command *command)
{
  memset(command, 0, sizeof(*command));
  for (char c = next_char(); !IS_ENDING(c); c = next_char()) {
    if (!IS_REDIRECTION(c)) {
      if (command->argc == MAXARG)
        return "too many arguments";
      command->argv[command->argc++] = take_word();
      continue;
    }
    cursor++;
    if (c == '>') {
      command->append = *cursor == '>';
      cursor += command->append;
    }
    char **file = c == '<' ? &command->input : &command->output;
    *file = take_word();
    if (!*file)
      return "a file name must follow < or >";
  }
  command->ending = *cursor ? *cursor++ : ';';
  return command->argc == 0 ? "a command is missing" : 0;
}

// Returns how many commands there are: none if any is wrong.
static int parse_line(void)
{
  cursor = line;
  words_end = words;
  int count = 0;
  while (next_char() || (count > 0 && commands[count - 1].ending == '|')) {
    const char *problem = count == MAX_COMMANDS
                              ? "too many commands on one line"
                              : parse_command(&commands[count++]);
    if (problem) {
      printf(STDERR, "sh: %s\n", problem);
      return 0;
    }
  }
  return count;
}

// Makes `target`, which is 0 or 1, stand for what `fd` stood for.
static void move_fd(int fd, int target)
{
  if (fd == target)
    return;
  close(target);
  dup(fd); // takes the lowest free descriptor
  close(fd);
}

static void redirect(const char *path, int flags, int target)
{
  int fd = open(path, flags);
  if (fd < 0) {
    complain("sh", path);
    exit();
  }
  move_fd(fd, target);
}

// In a child. A program that is not where its name says is looked for in /.
static _Noreturn void become(struct command *command)
{
  int how = O_CREATE | O_WRONLY | (command->append ? O_APPEND : O_TRUNC);
  if (command->input)
    redirect(command->input, O_RDONLY, STDIN);
  if (command->output)
    redirect(command->output, how, STDOUT);

  const char *name = command->argv[0];
  exec(name, command->argv);
  if (lasterror() == E_NOT_FOUND) {
    char in_root[LINE_SIZE + 1];
    in_root[0] = '/';
    memcpy(in_root + 1, name, strlen(name) + 1);
    exec(in_root, command->argv);
  }
  complain("sh", name);
  exit();
}

static bool run_built_in(struct command *command)
{
  if (strcmp(command->argv[0], "wait") == 0) {
    while (wait() >= 0)
      continue;
    return true;
  }
  if (strcmp(command->argv[0], "cd") == 0) {
    const char *path = command->argc > 1 ? command->argv[1] : "/";
    if (chdir(path) < 0)
      complain("cd", path);
    return true;
  }
  return false;
}

// Starts the commands from first to last, and returns how many did start.
static int start_pipeline(struct command *first, struct command *last)
{
  int started = 0;
  int input = STDIN;
  for (struct command *command = first; command <= last; command++) {
    int ends[2] = {STDIN, STDOUT};
    command->pid = command < last && pipe(ends) < 0 ? -1 : fork();
    if (command->pid == 0) {
      if (command < last)
        close(ends[0]);
      move_fd(input, STDIN);
      move_fd(ends[1], STDOUT);
      become(command);
    }
    if (command->pid < 0)
      complain("sh", command->argv[0]);
    if (input != STDIN)
      close(input);
    if (ends[1] > STDOUT)
      close(ends[1]);
    input = ends[0];
    if (command->pid < 0)
      break;
    started++;
  }
  if (input > STDIN)
    close(input);
  return started;
}

static void run_pipeline(struct command *first, struct command *last)
{
  if (first == last && run_built_in(first))
    return;
  int running = start_pipeline(first, last);
  while (last->ending == ';' && running > 0) {
    int pid = wait(); // perhaps of something that was started with `&`
    if (pid < 0)
      return;
    for (struct command *command = first; command <= last; command++)
      running -= command->pid == pid;
  }
}

// Returns false at the end of the input.
static bool read_line(void)
{
  uint length = 0;
  char c = 0;
  for (; read(STDIN, &c, 1) == 1 && c != '\n'; length++)
    if (length < LINE_SIZE)
      line[length] = c;
  if (length >= LINE_SIZE)
    printf(STDERR, "sh: a line can have at most %d characters\n",
           LINE_SIZE - 1);
  line[length < LINE_SIZE ? length : 0] = 0;
  return length > 0 || c == '\n';
}

int main(void)
{
  for (;;) {
    printf(STDERR, "$ ");
    if (!read_line())
      return 0;
    struct command *end = commands + parse_line();
    for (struct command *first = commands; first < end;) {
      struct command *last = first;
      while (last->ending == '|')
        last++;
      run_pipeline(first, last);
      first = last + 1;
    }
  }
}
