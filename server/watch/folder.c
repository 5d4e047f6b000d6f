#include "server/watch/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/base/basics.h"

/* Hidden files, notes, what Windows leaves, and the names under which editors and downloads write.
 */
static const char *const ignored[] = {".*",         "README*", "lost+found", "*~",
                                      "*.tmp",      "*.part",  "*.partial",  "*.crdownload",
                                      "*.filepart", "~$*",     "Thumbs.db",  "desktop.ini"};

/* The errors of our own, among the system's. */
enum {
    LEADS_OUTSIDE = EXDEV,
    NOT_A_FILE = ENODEV
};

typedef struct walk {
    const char *root;
    size_t top_size;  /* of the listed folder's path, and the slash after it */
    rec_buffer files; /* of listed_file */
    digest state;
} walk;

const char *folder_explain(rec_arena *arena, int error)
{
    if (error == LEADS_OUTSIDE) {
        return "It is a link that leads out of the watched folder. Mount or copy it there instead.";
    }
    if (error == NOT_A_FILE) {
        return "It is not a plain file.";
    }
    rec_buffer text = {.arena = arena};
    rec_printf(&text, "It cannot be read: %s.", strerrordesc_np(error));
    return text.data ? text.data : "It cannot be read.";
}

static int counts(const struct dirent *entry)
{
    for (size_t i = 0; i < COUNT_OF(ignored); i++) {
        if (fnmatch(ignored[i], entry->d_name, FNM_CASEFOLD) == 0) {
            return false;
        }
    }
    return true;
}

/* These three return 0 or an errno. */

static int join(char path[PATH_MAX], const char *folder, const char *name)
{
    return snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX ? 0 : ENAMETOOLONG;
}

static int resolve(const char *root, const char *path, char resolved[PATH_MAX])
{
    if (realpath(path, resolved) == NULL) {
        return errno;
    }
    size_t size = strcmp(root, "/") == 0 ? 0 : strlen(root);
    return strncmp(resolved, root, size) == 0 && resolved[size] == '/' ? 0 : LEADS_OUTSIDE;
}

/* A network file system may otherwise answer from a cache that is a minute old. */
static int look_at(const char *path, struct statx *status)
{
    int flags = AT_STATX_FORCE_SYNC | AT_SYMLINK_NOFOLLOW;
    return statx(AT_FDCWD, path, flags, STATX_BASIC_STATS, status) == 0 ? 0 : errno;
}

static void add(walk *self, const char *name, int error)
{
    rec_arena *arena = self->files.arena;
    listed_file file = {rec_copy_text(arena, name, strlen(name)),
                        error ? folder_explain(arena, error) : NULL};
    rec_append(&self->files, (const char *)&file, sizeof file);
    digest_add_text(&self->state, name);
}

/* The time of the last change of status shows a copy that has kept the old file's date and size. */
static void add_file(walk *self, const char *path, struct statx status, int error)
{
    char resolved[PATH_MAX];
    if (error == 0 && S_ISLNK(status.stx_mode)) {
        error = resolve(self->root, path, resolved);
        error = error ? error : look_at(resolved, &status);
    }
    error = error || S_ISREG(status.stx_mode) ? error : NOT_A_FILE;
    add(self, path + self->top_size, error);
    const long long marks[] = {error,
                               (long long)status.stx_ino,
                               (long long)status.stx_size,
                               status.stx_mtime.tv_sec,
                               status.stx_mtime.tv_nsec,
                               status.stx_ctime.tv_sec,
                               status.stx_ctime.tv_nsec};
    digest_add(&self->state, marks, sizeof marks);
}

typedef void visitor(walk *self, const char *path);

/* Returns 0 or an errno. */
static int visit_entries(walk *self, const char *folder, visitor *visit)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, counts, alphasort);
    int error = count < 0 ? errno : 0;
    for (int i = 0; i < count; i++) {
        rec_buffer path = {.arena = self->files.arena};
        rec_printf(&path, "%s/%s", folder, entries[i]->d_name);
        if (path.data != NULL) {
            visit(self, path.data);
        }
        rec_release(path.data);
        free(entries[i]);
    }
    free(entries);
    return error;
}

/* Links to folders are not followed, so there can be no loop. */
static void visit_file(walk *self, const char *path)
{
    struct statx status = {0};
    int error = look_at(path, &status);
    if (error == 0 && S_ISDIR(status.stx_mode)) {
        error = visit_entries(self, path, visit_file);
        if (error == 0) {
            return;
        }
    }
    if (error != ENOENT) { /* it has just been removed */
        add_file(self, path, status, error);
    }
}

/* What cannot be looked at may be a volume that is away, and so stays a network. */
static void visit_network(walk *self, const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0 ? S_ISDIR(status.st_mode) : errno != ENOENT) {
        add(self, path + self->top_size, 0);
    }
}

static listing finish(walk *self, int error)
{
    digest_add(&self->state, &error, sizeof error);
    return (listing){(listed_file *)(void *)self->files.data,
                     self->files.size / sizeof(listed_file), self->state,
                     error ? folder_explain(self->files.arena, error) : NULL};
}

listing folder_list_networks(rec_arena *arena, const char *root)
{
    walk self = {.root = root, .top_size = strlen(root) + 1, .files.arena = arena};
    return finish(&self, visit_entries(&self, root, visit_network));
}

listing folder_list_files(rec_arena *arena, const char *root, const char *network)
{
    char path[PATH_MAX];
    char folder[PATH_MAX] = "";
    int error = join(path, root, network);
    error = error ? error : resolve(root, path, folder);
    walk self = {.root = root, .top_size = strlen(folder) + 1, .files.arena = arena};
    return finish(&self, error ? error : visit_entries(&self, folder, visit_file));
}

/* Checks again what the listing did, since the folder may have changed. */
FILE *folder_open(const char *root, const char *network, const char *name)
{
    char folder[PATH_MAX];
    char path[PATH_MAX];
    char resolved[PATH_MAX];
    int error = join(folder, root, network);
    error = error ? error : join(path, folder, name);
    errno = error = error ? error : resolve(root, path, resolved);
    int descriptor = error ? -1 : open(resolved, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (descriptor < 0) {
        return NULL;
    }
    struct stat status;
    bool is_plain = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
    FILE *file = is_plain ? fdopen(descriptor, "rb") : NULL;
    if (file == NULL) {
        close(descriptor);
        errno = is_plain ? ENOMEM : NOT_A_FILE;
    }
    return file;
}
