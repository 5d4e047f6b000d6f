#include "server/cli/mapping.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* Below this, a copy is as quick. */
static const off_t SHORTEST_MAPPED = 64 << 10;

static void explain_bus_error(int number)
{
    static const char message[] =
        "helmert: A file shrank, or its disk failed, while it was read.\n";
    _exit(write(STDERR_FILENO, message, sizeof message - 1) < 0 ? 128 + number : EXIT_FAILURE);
}

/* A mapped buffer is told by having data but no capacity. */
static bool map_file(bytes *file, int descriptor)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0 || (size_t)status.st_size > file->limit ||
        !rec_budget_take(file->budget, (size_t)status.st_size)) {
        return false;
    }
    size_t size = (size_t)status.st_size;
    char *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, descriptor, 0);
    if (data == MAP_FAILED) {
        rec_budget_give(file->budget, size);
        return false;
    }
    signal(SIGBUS, explain_bus_error);
    file->data = data;
    file->size = file->charged = size;
    return true;
}

/* Whatever keeps a file from being mapped is explained, if it matters, by reading it. */
bool mapping_read_file(bytes *file, const char *path)
{
    struct stat status;
    bool is_large = strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                    status.st_size >= SHORTEST_MAPPED;
    int descriptor = is_large ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    bool mapped = descriptor >= 0 && map_file(file, descriptor);
    if (descriptor >= 0) {
        close(descriptor);
    }
    return mapped || bytes_read_file(file, path);
}

void mapping_free(bytes *file)
{
    if (file->data != NULL && file->capacity == 0) {
        munmap(file->data, file->size);
        file->data = NULL;
    }
    bytes_free(file);
}
