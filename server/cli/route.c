/* A route's command: the daemon's handler, on files. */
#include <errno.h>
#include <malloc.h>
#include <string.h>

#include "server/base/basics.h"
#include "server/base/pool.h"
#include "server/base/signals.h"
#include "server/cli/commands.h"
#include "server/cli/mapping.h"
#include "server/cli/progress.h"
#include "server/config/address_space.h"

typedef struct local_job {
    api_request request;
    rec_budget budget;
    api_field *fields;
    bytes *files; /* one for each argument */
    pool *helpers;
    progress meter;
    double deadline;
} local_job;

static bool should_stop(void *context)
{
    return clock_seconds() > ((local_job *)context)->deadline;
}

static void parallel_for(void *context, size_t count, helmert_task *task, void *task_argument)
{
    pool_parallel_for(((local_job *)context)->helpers, count, task, task_argument);
}

static void show_progress(void *context, const char *stage, size_t done, size_t total)
{
    progress_show(&((local_job *)context)->meter, clock_seconds(), stage, done, total);
}

static bool add_argument(local_job *job, const argument *item, bytes *file)
{
    api_field field = {.name = item->name, .value = item->text, .size = strlen(item->text)};
    if (item->is_path) {
        *file = (bytes){.budget = &job->budget, .limit = job->request.limits.body_bytes};
        if (!mapping_read_file(file, item->text)) {
            return false;
        }
        field = (api_field){item->name, file->data ? file->data : "", file->size, item->text};
    }
    if (field.name == NULL) {
        job->request.body = field.value;
        job->request.body_size = field.size;
        job->request.body_filename = strcmp(item->text, "-") == 0 ? NULL : item->text;
    } else {
        job->fields[job->request.field_count++] = field;
    }
    return true;
}

/* The format that the user asked for, or NULL. */
static const char *chosen_format(const arguments *given)
{
    for (const argument *item = given->items; item < given->items + given->count; item++) {
        if (item->name != NULL && strcmp(item->name, "format") == 0) {
            return item->text;
        }
    }
    return NULL;
}

static bool build_request(local_job *job, const arguments *given)
{
    job->request.fields = job->fields;
    for (size_t i = 0; i < given->count; i++) {
        if (!add_argument(job, &given->items[i], &job->files[i])) {
            return false;
        }
    }
    return chosen_format(given) || add_argument(job, &(argument){"format", "text", false}, NULL);
}

static bool print_body(const api_reply *reply)
{
    fwrite(reply->body, 1, reply->size, stdout);
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           complain("Cannot write the reply: %s.", strerror(errno));
}

static void print_warnings(const char *lines)
{
    while (lines != NULL && *lines != '\0') {
        int size = (int)strcspn(lines, "\n");
        complain("warning: %.*s", size, lines);
        lines += size + 1;
    }
}

static bool print_reply(const api_reply *reply, const char *format)
{
    if (reply->code == API_OK) {
        bool printed = print_body(reply);
        print_warnings(reply->untold_warnings);
        return printed && (reply->failure == NULL || complain("%s", reply->failure));
    }
    if (format != NULL && strcmp(format, "json") == 0) {
        print_body(reply);
    }
    char detail[1536];
    api_reply_detail(reply, detail, sizeof detail);
    return complain("%s", detail);
}

static bool run_job(local_job *job, const arguments *given)
{
    if (job->fields == NULL || job->files == NULL || job->helpers == NULL) {
        return complain("There is not enough memory.");
    }
    if (!build_request(job, given)) {
        return false;
    }
    api_reply reply;
    job->request.held = job->budget.used - job->request.body_size;
    progress_start(&job->meter, stderr, clock_seconds());
    api_handle(&job->request, &reply);
    progress_end(&job->meter);
    bool answered = print_reply(&reply, chosen_format(given));
    api_reply_free(&reply);
    return answered;
}

/* Otherwise malloc gives each file's working memory back, and faults it in again for the next. */
static void keep_freed_memory(void)
{
    enum {
        KEPT_BYTES = 64 << 20,
        SHORTEST_OWN_MAPPING = 4 << 20
    };
    mallopt(M_TRIM_THRESHOLD, KEPT_BYTES);
    mallopt(M_MMAP_THRESHOLD, SHORTEST_OWN_MAPPING);
}

int command_route(const command *self, const arguments *given)
{
    settings values = given->settings;
    if (!address_space_fit(&values)) {
        return EXIT_FAILURE;
    }
    keep_freed_memory();
    local_job job = {.request = {.route = self->route, .body = "", .limits = values.limits},
                     .budget.limit = values.memory_bytes,
                     .fields = calloc(given->count + 1, sizeof(api_field)),
                     .files = calloc(given->count + 1, sizeof(bytes)),
                     .helpers = pool_start(values.workers - 1, 0), /* this thread is a worker too */
                     .deadline = clock_seconds() + values.deadline};
    job.request.host = (rec_host){&job.budget, &job, should_stop, parallel_for, show_progress};
    signals_allow();
    bool answered = run_job(&job, given);
    for (size_t i = 0; job.files != NULL && i < given->count; i++) {
        mapping_free(&job.files[i]);
    }
    pool_stop(job.helpers);
    free(job.files);
    free(job.fields);
    return answered ? EXIT_SUCCESS : EXIT_FAILURE;
}
