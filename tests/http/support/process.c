#include "tests/http/support/process.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PAUSE_MICROSECONDS = 5000,
    MOST_ATTEMPTS = 6000
};

void pause_or_give_up(int attempt, const char *what)
{
    if (attempt >= MOST_ATTEMPTS) {
        fail_msg("this never came true: %s", what);
    }
    usleep(PAUSE_MICROSECONDS);
}

static struct kept {
    void *memory;
    struct kept *next;
} * kept;

__attribute__((destructor)) static void free_kept(void)
{
    while (kept != NULL) {
        struct kept *next = kept->next;
        free(kept->memory);
        free(kept);
        kept = next;
    }
}

void *keep(void *memory)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    struct kept *entry = malloc(sizeof *entry);
    pthread_mutex_lock(&lock);
    *entry = (struct kept){memory, kept};
    kept = entry;
    pthread_mutex_unlock(&lock);
    return memory;
}

const char *format_text(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    return size >= 0 ? keep(text) : "";
}

const char *temporary_file(const char *text)
{
    int descriptor = memfd_create("file", 0);
    assert_int_equal(write(descriptor, text, strlen(text)), strlen(text));
    return format_text("/dev/fd/%d", descriptor);
}

static void become(const char *const *words, const char *input, const process *child)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open(input ? input : "/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(child->out, STDOUT_FILENO);
    dup2(child->err, STDERR_FILENO);
    for (; strchr(words[0], '=') != NULL && words[0][0] != '/'; words++) {
        putenv((char *)words[0]);
    }
    execvp(words[0], (char *const *)words);
    perror(words[0]);
    _exit(127);
}

process process_start(const char *const *words, const char *input)
{
    process child = {.out = memfd_create("out", MFD_CLOEXEC),
                     .err = memfd_create("err", MFD_CLOEXEC)};
    child.id = fork();
    assert_true(child.id >= 0);
    if (child.id == 0) {
        become(words, input, &child);
    }
    return child;
}

const char *process_text(int descriptor)
{
    struct stat file;
    assert_int_equal(fstat(descriptor, &file), 0);
    char *text = keep(calloc((size_t)file.st_size + 1, 1));
    assert_int_equal(pread(descriptor, text, (size_t)file.st_size, 0), file.st_size);
    return text;
}

int process_wait(const process *child)
{
    int status = 0;
    assert_eventually(waitpid(child->id, &status, WNOHANG) == child->id);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

finished run_with_input(const char *const *words, const char *input)
{
    process child = process_start(words, input);
    finished result = {.status = process_wait(&child)};
    result.out = process_text(child.out);
    result.err = process_text(child.err);
    close(child.out);
    close(child.err);
    return result;
}
