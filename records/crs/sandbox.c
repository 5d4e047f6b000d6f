#include "records/crs/sandbox.h"

#include <ctype.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "records/core/span.h"

enum {
    LONGEST_DEFINITION = 16 << 10
};

typedef struct sandbox {
    PJ_CONTEXT *proj;
    char complaint[200]; /* PROJ's first since it was cleared */
} sandbox;

static pthread_key_t key;

static void close_sandbox(void *own)
{
    libproj.context_destroy(((sandbox *)own)->proj);
    free(own);
}

static void create_key(void)
{
    pthread_key_create(&key, close_sandbox);
}

static void keep_complaint(void *own, int level, const char *message)
{
    sandbox *box = own;
    if (level == PJ_LOG_ERROR && box->complaint[0] == '\0') {
        const char *after_function =
            strncmp(message, "proj_", 5) == 0 ? strstr(message, ": ") : NULL;
        snprintf(box->complaint, sizeof box->complaint, "%s",
                 after_function ? after_function + 2 : message);
    }
}

/* A file system in which nothing opens, for whatever the check of the text does not foresee. PROJ
 * wants every callback, although only the first two can ever run. */

static PROJ_FILE_HANDLE *no_open(PJ_CONTEXT *proj, const char *name, PROJ_OPEN_ACCESS access,
                                 void *own)
{
    (void)proj, (void)name, (void)access, (void)own;
    return NULL;
}

static int no_path(PJ_CONTEXT *proj, const char *name, void *own)
{
    (void)proj, (void)name, (void)own;
    return 0;
}

static size_t no_read(PJ_CONTEXT *proj, PROJ_FILE_HANDLE *file, void *bytes, size_t size, void *own)
{
    (void)proj, (void)file, (void)bytes, (void)size, (void)own;
    return 0;
}

static size_t no_write(PJ_CONTEXT *proj, PROJ_FILE_HANDLE *file, const void *bytes, size_t size,
                       void *own)
{
    (void)proj, (void)file, (void)bytes, (void)size, (void)own;
    return 0;
}

static int no_seek(PJ_CONTEXT *proj, PROJ_FILE_HANDLE *file, long long offset, int from, void *own)
{
    (void)proj, (void)file, (void)offset, (void)from, (void)own;
    return 0;
}

static unsigned long long no_tell(PJ_CONTEXT *proj, PROJ_FILE_HANDLE *file, void *own)
{
    (void)proj, (void)file, (void)own;
    return 0;
}

static void no_close(PJ_CONTEXT *proj, PROJ_FILE_HANDLE *file, void *own)
{
    (void)proj, (void)file, (void)own;
}

static int no_rename(PJ_CONTEXT *proj, const char *from, const char *to, void *own)
{
    (void)proj, (void)from, (void)to, (void)own;
    return 0;
}

static sandbox *own_sandbox(void)
{
    static const PROJ_FILE_API no_files = {1,        no_open, no_read, no_write, no_seek,  no_tell,
                                           no_close, no_path, no_path, no_path,  no_rename};
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_key);
    sandbox *box = pthread_getspecific(key);
    if (box != NULL) {
        return box;
    }
    box = rec_load_libproj() ? calloc(1, sizeof *box) : NULL;
    if (box == NULL) {
        return NULL;
    }
    box->proj = libproj.context_create();
    if (box->proj == NULL || pthread_setspecific(key, box) != 0) {
        close_sandbox(box);
        return NULL;
    }
    libproj.log_func(box->proj, box, keep_complaint);
    libproj.context_set_enable_network(box->proj, 0);
    libproj.context_get_database_path(box->proj); /* opens it while files can still be found */
    libproj.context_set_fileapi(box->proj, &no_files, NULL);
    return box;
}

PJ_CONTEXT *rec_proj_context(void)
{
    sandbox *box = own_sandbox();
    return box ? box->proj : NULL;
}

bool rec_require_proj(rec_context *context, rec_place place)
{
    return rec_load_libproj() ||
           rec_fail(
               context, REC_INVALID, place,
               "This needs PROJ, and " PROJ_SONAME
               " cannot be loaded. Install it, or raise the limit on the program's address space.");
}

static bool is_word_character(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

/* The first key of a PROJ string, or keyword of WKT, that names a file. WKT can hold such strings.
 */
static rec_span find_file_key(const char *text)
{
    static const char keys[] =
        "init file grids nadgrids geoidgrids xy_grids z_grids model geoid_crs";
    while (*text != '\0') {
        rec_span word = {text, 0};
        while (is_word_character(text[word.size])) {
            word.size++;
        }
        text += word.size > 0 ? word.size : 1;
        const char *next = text + strspn(text, " \t\r\n");
        /* Web Mercator is often written with the null grid, which is no file. */
        bool names_file = *next == '=' && rec_span_among(word, keys) &&
                          !(strncmp(next, "=@null", 6) == 0 && strchr(" \"", next[6]) != NULL);
        if (names_file || rec_span_among(word, "parameterfile proj4_grids")) {
            return word;
        }
    }
    return (rec_span){text, 0};
}

/* Such as EPSG:25832, EPSG:25832+5783 or urn:ogc:def:crs:EPSG::4326. */
static bool is_code(rec_span text)
{
    for (size_t i = 0; i < text.size; i++) {
        if (!is_word_character(text.at[i]) && strchr(":+.,", text.at[i]) == NULL) {
            return false;
        }
    }
    return memchr(text.at, ':', text.size) != NULL;
}

PJ *rec_proj_create(rec_context *context, rec_place place, const char *definition, bool as_crs)
{
    rec_span text = rec_span_trim(rec_span_of(definition + strspn(definition, " \t\r\n")));
    rec_span file_key = find_file_key(definition);
    bool is_wkt = strchr(definition, '[') != NULL && isalpha((unsigned char)text.at[0]);
    bool is_string = !is_wkt && strstr(definition, "proj=") != NULL;
    if (file_key.size > 0) {
        rec_fail(context, REC_INVALID, place,
                 "'%.*s' would have PROJ open a file, which a request may not. Give a code such as "
                 "EPSG:25832, or leave that part out: no grid is applied.",
                 REC_QUOTE(file_key));
        return NULL;
    }
    if (text.size > LONGEST_DEFINITION || !(is_wkt || is_string || is_code(text))) {
        rec_fail(
            context, REC_INVALID, place,
            "'%.*s' is not a code such as EPSG:25832, WKT or a PROJ string, of up to %d bytes.",
            REC_QUOTE(text), LONGEST_DEFINITION);
        return NULL;
    }
    if (!rec_require_proj(context, place)) {
        return NULL;
    }
    rec_buffer full = {.arena = &context->arena};
    rec_append(&full, text.at, text.size);
    rec_append_text(&full,
                    as_crs && is_string && !strstr(definition, "type=crs") ? " +type=crs" : "");
    sandbox *box = own_sandbox();
    if (box == NULL || context->arena.shortage != REC_SHORTAGE_NONE) {
        return NULL;
    }
    box->complaint[0] = '\0';
    PJ *object = libproj.create(box->proj, full.data);
    rec_release(full.data);
    if (object == NULL) {
        rec_fail(context, REC_INVALID, place, "PROJ does not accept '%.*s': %s.", REC_QUOTE(text),
                 box->complaint[0] ? box->complaint : "it gives no reason");
    }
    return object;
}
