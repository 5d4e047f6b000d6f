#include "server/observe/log.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "server/base/line.h"

enum {
    BUFFER_SIZE = 1 << 20,
    BATCH_MICROSECONDS = 10000
};

struct logger {
    int descriptor;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t filled;
    bool stopping;
    atomic_size_t dropped;
    size_t filling, size; /* which buffer takes new lines, and how much it holds */
    char buffers[2][BUFFER_SIZE];
};

/* Whole lines in pieces that a pipe keeps together, since replicas may share one. */
static void write_lines(logger *self, const char *text, size_t size)
{
    for (const char *end = text + size; text < end;) {
        const char *last = end - text > PIPE_BUF ? memrchr(text, '\n', PIPE_BUF) : end - 1;
        ssize_t written = write(self->descriptor, text, (size_t)(last + 1 - text));
        if (written <= 0) {
            for (; text < end; text++) {
                self->dropped += *text == '\n';
            }
            return;
        }
        text += written;
    }
}

static void *write_batches(void *argument)
{
    logger *self = argument;
    for (bool stopping = false; !stopping;) {
        pthread_mutex_lock(&self->lock);
        while (self->size == 0 && !self->stopping) {
            pthread_cond_wait(&self->filled, &self->lock);
        }
        const char *text = self->buffers[self->filling];
        size_t size = self->size;
        self->filling = !self->filling;
        self->size = 0;
        stopping = self->stopping;
        pthread_mutex_unlock(&self->lock);
        write_lines(self, text, size);
        usleep(stopping ? 0 : BATCH_MICROSECONDS);
    }
    return NULL;
}

logger *log_start(int descriptor)
{
    logger *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return NULL;
    }
    self->descriptor = descriptor;
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->filled, NULL);
    if (pthread_create(&self->thread, NULL, write_batches, self) != 0) {
        free(self);
        return NULL;
    }
    return self;
}

void log_stop(logger *self)
{
    if (self == NULL) {
        return;
    }
    pthread_mutex_lock(&self->lock);
    self->stopping = true;
    pthread_mutex_unlock(&self->lock);
    pthread_cond_signal(&self->filled);
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec++;
    /* A thread that is stuck in write() keeps its buffers until the process ends. */
    if (pthread_timedjoin_np(self->thread, NULL, &limit) == 0) {
        free(self);
    } else {
        pthread_detach(self->thread);
    }
}

static inline void add_name(line *entry, const char *name)
{
    line_add(entry, ",\"");
    line_add(entry, name);
    line_add(entry, "\":");
}

/* The text needs no escapes. */
static inline void add_text(line *entry, const char *name, const char *text)
{
    add_name(entry, name);
    line_add(entry, "\"");
    line_add(entry, text);
    line_add(entry, "\"");
}

static inline void add_count(line *entry, const char *name, size_t count)
{
    add_name(entry, name);
    line_add_whole(entry, count, 1);
}

static void begin(line *entry, const char *event)
{
    struct timespec now;
    struct tm date;
    clock_gettime(CLOCK_REALTIME, &now);
    entry->size = strftime(entry->text, LINE_SIZE, "{\"time\":\"%Y-%m-%dT%H:%M:%S.",
                           gmtime_r(&now.tv_sec, &date));
    line_add_whole(entry, (uint64_t)now.tv_nsec / 1000000, 3);
    line_add(entry, "Z\"");
    add_text(entry, "event", event);
}

static void finish(logger *self, line *entry)
{
    line_add(entry, "}\n");
    pthread_mutex_lock(&self->lock);
    if (entry->size <= BUFFER_SIZE - self->size) {
        memcpy(self->buffers[self->filling] + self->size, entry->text, entry->size);
        self->size += entry->size;
    } else {
        self->dropped++;
    }
    pthread_mutex_unlock(&self->lock);
    pthread_cond_signal(&self->filled);
}

void log_request(logger *self, const outcome *request)
{
    if (self == NULL) {
        return;
    }
    const api_reply *reply = request->reply;
    line entry;
    begin(&entry, "request");
    add_text(&entry, "request_id", request->request_id);
    add_text(&entry, "client", request->client);
    add_text(&entry, "method", request->method);
    add_text(&entry, "route", request->route);
    add_count(&entry, "status", (size_t)request->status);
    add_count(&entry, "bytes_in", request->bytes_in);
    add_count(&entry, "bytes_out", request->bytes_out);
    add_name(&entry, "seconds");
    line_add_time(&entry, request->seconds, 6);
    add_name(&entry, "queue_seconds");
    line_add_time(&entry, request->queue_seconds, 6);
    if (reply->code != API_OK && request->status != STATUS_CLIENT_GONE) {
        add_text(&entry, "code", api_codes[reply->code].name);
    }
    if (reply->fitted) {
        add_count(&entry, "iterations", (size_t)reply->iterations);
        add_name(&entry, "converged");
        line_add(&entry, reply->converged ? "true" : "false");
    }
    if (!request->delivered) {
        line_add(&entry, ",\"delivered\":false");
    }
    finish(self, &entry);
}

void log_event(logger *self, const char *event)
{
    if (self != NULL) {
        line entry;
        begin(&entry, event);
        finish(self, &entry);
    }
}

size_t log_dropped(logger *self)
{
    return self ? self->dropped : 0;
}
