#include "server/watch/analysis.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>

#include "records/core/text.h"
#include "server/base/bytes.h"

static const char options_name[] = "options.json";

/* A folder's files as a request to the route `series`. Each array has room for all of them. */
typedef struct contents {
    bytes *texts;
    api_field *fields;
    api_skipped_file *unread;
    size_t field_count, unread_count;
    const bytes *options; /* may be NULL */
    bool lacked_memory;
    digest content;
} contents;

/* steps.txt is what NGL calls its catalogue. */
static const char *input_of(const char *name)
{
    bool lists_steps = fnmatch("known[_-]steps*", name, FNM_CASEFOLD) == 0 ||
                       fnmatch("steps.txt*", name, FNM_CASEFOLD) == 0;
    return lists_steps ? "known_steps" : "series";
}

/* Returns why it failed, or NULL. */
static const char *read_text(analysis *job, const char *name, bytes *text, contents *read)
{
    *text = (bytes){.budget = job->host.budget, .limit = job->limits.body_bytes};
    FILE *file = folder_open(job->root, job->folder, name);
    api_code code = file ? bytes_read_stream(text, file) : API_OK;
    const char *fault = file == NULL || ferror(file) ? folder_explain(job->arena, errno) : NULL;
    if (file != NULL) {
        fclose(file);
    }
    job->may_mend |= fault != NULL;
    read->lacked_memory |= code == API_OVERLOADED;
    return code == API_TOO_LARGE ? "It is too long. Split it, or raise --max-body." : fault;
}

static void read_files(analysis *job, contents *read)
{
    digest_add_text(&read->content, helmert_version());
    digest_add_text(&read->content, job->listed.fault);
    for (size_t i = 0; i < job->listed.count && !read->lacked_memory; i++) {
        const listed_file *file = &job->listed.files[i];
        bytes *text = &read->texts[i];
        const char *fault = file->fault ? file->fault : read_text(job, file->name, text, read);
        if (fault != NULL) {
            bytes_free(text);
            read->unread[read->unread_count++] = (api_skipped_file){file->name, fault};
        } else if (strcmp(file->name, options_name) == 0) {
            read->options = text;
        } else {
            read->fields[read->field_count++] = (api_field){
                input_of(file->name), text->data ? text->data : "", text->size, file->name};
        }
        digest_add_text(&read->content, file->name);
        digest_add_text(&read->content, fault);
        digest_add(&read->content, text->data, text->size);
    }
}

static void fail(snapshot *made, api_code code, const char *detail)
{
    made->code = code;
    snprintf(made->detail, sizeof made->detail, "%s", detail);
}

static void analyse_with(const analysis *job, const contents *read, const bytes *options,
                         snapshot *made)
{
    api_request request = {.route = api_route_find("series"),
                           .body = options ? options->data : "",
                           .body_size = options ? options->size : 0,
                           .content_type = "application/json",
                           .fields = read->fields,
                           .field_count = read->field_count,
                           .limits = job->limits,
                           .host = job->host};
    api_reply problem = {0};
    made->network = api_network_analyse(&request, read->unread, read->unread_count, &problem);
    made->code = made->network ? API_OK : problem.code;
    if (made->network == NULL) {
        api_reply_detail(&problem, made->detail, sizeof made->detail);
        api_reply_free(&problem);
    }
}

/* A mistake in the options is that file's, and leaves the network watched with the defaults. */
static void analyse(const analysis *job, contents *read, snapshot *made)
{
    char reason[sizeof made->detail + 64] = "It is empty, so the defaults apply.";
    bool is_empty = read->options != NULL && read->options->size == 0;
    if (!is_empty) {
        analyse_with(job, read, read->options, made);
        if (read->options == NULL || (made->code != API_MALFORMED && made->code != API_INVALID &&
                                      made->code != API_UNSUPPORTED_MEDIA_TYPE)) {
            return;
        }
        snprintf(reason, sizeof reason, "The defaults apply. %s", made->detail);
    }
    read->unread[read->unread_count++] = (api_skipped_file){options_name, reason};
    analyse_with(job, read, NULL, made);
    read->unread_count--;
}

static snapshot *make_snapshot(analysis *job, contents *read)
{
    snapshot *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return NULL;
    }
    made->references = 1;
    made->content = read->content;
    made->files = job->listed.count;
    made->analyses = job->previous ? job->previous->analyses + 1 : 1;
    snprintf(made->name, sizeof made->name, "%s", job->folder);
    rec_make_printable(made->name);
    if (job->listed.fault != NULL) {
        fail(made, API_INVALID, job->listed.fault);
    } else if (read->lacked_memory) {
        fail(made, API_OVERLOADED, "Its files do not fit in the networks' half of --memory.");
    } else {
        analyse(job, read, made);
    }
    job->may_mend |= made->code == API_OVERLOADED;
    return made;
}

snapshot *analysis_run(analysis *job)
{
    size_t count = job->listed.count;
    contents read = {.texts = rec_allocate(job->arena, count, sizeof(bytes)),
                     .fields = rec_allocate(job->arena, count, sizeof(api_field)),
                     .unread = rec_allocate(job->arena, count, sizeof(api_skipped_file))};
    if (read.texts == NULL || read.fields == NULL || read.unread == NULL) {
        return NULL;
    }
    read_files(job, &read);
    snapshot *result = job->previous;
    if (result != NULL && result->code != API_OVERLOADED &&
        digest_equal(&result->content, &read.content)) {
        result->references++;
    } else {
        result = make_snapshot(job, &read);
    }
    for (size_t i = 0; i < count; i++) {
        bytes_free(&read.texts[i]);
    }
    return result;
}
