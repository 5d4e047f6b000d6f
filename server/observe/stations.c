#include "server/observe/stations.h"

#include <math.h>
#include <string.h>

#include "records/core/text.h"
#include "server/base/basics.h"
#include "server/observe/metrics.h"

/* Where the samples of one metric for one network go. */
typedef struct family {
    FILE *out;
    const char *metric;
    const snapshot *source;
} family;

/* Prometheus drops a whole scrape for one byte that is not UTF-8. */
static void write_label(FILE *out, const char *name, const char *value)
{
    fprintf(out, "%s=\"", name);
    for (size_t left = strlen(value), length = 0; left > 0; left -= length, value += length) {
        length = rec_utf8_length(value, left);
        if (length == 0 || (unsigned char)*value < ' ') {
            fputs(*value == '\n' ? "\\n" : "?", out);
            length = 1;
        } else {
            fputs(*value == '"' || *value == '\\' ? "\\" : "", out);
            fwrite(value, 1, length, out);
        }
    }
    fputc('"', out);
}

/* `labels` has names and values in turn, and ends with NULL. What is unknown gets no sample. */
static void write_sample(const family *self, const char *const *labels, double value)
{
    if (isnan(value)) {
        return;
    }
    fprintf(self->out, "%s{", self->metric);
    write_label(self->out, "network", self->source->name);
    for (; *labels != NULL; labels += 2) {
        fputc(',', self->out);
        write_label(self->out, labels[0], labels[1]);
    }
    fprintf(self->out, "} %.15g\n", value);
}

#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})
static const char *const no_labels[] = {NULL};

static void write_up(const family *self)
{
    write_sample(self, no_labels, self->source->network != NULL);
}

static void write_analyses(const family *self)
{
    write_sample(self, no_labels, (double)self->source->analyses);
}

static void write_newest(const family *self)
{
    write_sample(self, no_labels, api_network_newest(self->source->network));
}

static void write_states(const family *self)
{
    size_t counts[API_STATION_STATE_COUNT];
    api_count_states(self->source->network, counts);
    for (int state = 0; state < API_STATION_STATE_COUNT; state++) {
        write_sample(self, LABELS("state", api_station_state_names[state]), (double)counts[state]);
    }
}

static void write_skipped_count(const family *self)
{
    write_sample(self, no_labels, (double)api_network_skipped_count(self->source->network));
}

static void write_skipped(const family *self)
{
    const api_network *network = self->source->network;
    for (size_t i = 0; i < api_network_skipped_count(network); i++) {
        write_sample(self, LABELS("file", api_network_skipped(network, i).filename), 1);
    }
}

static void write_alarm(const family *self, const api_station_status *station)
{
    write_sample(self, LABELS("id", station->id), station->alarmed);
}

static void write_stale(const family *self, const api_station_status *station)
{
    write_sample(self, LABELS("id", station->id), station->state == API_STATION_STALE);
}

static void write_departure(const family *self, const api_station_status *station)
{
    static const char *const components[] = {"east", "north", "up"};
    for (size_t i = 0; i < COUNT_OF(components); i++) {
        write_sample(self, LABELS("id", station->id, "component", components[i]),
                     station->departure[i]);
    }
}

static void write_last_time(const family *self, const api_station_status *station)
{
    write_sample(self, LABELS("id", station->id), station->last_time);
}

/* Each row has one of the three writers. */
typedef struct metric_row {
    const char *name, *type, *help;
    void (*of_folder)(const family *self);
    void (*of_network)(const family *self); /* that has been analysed */
    void (*of_station)(const family *self, const api_station_status *station);
} metric_row;

static const metric_row rows[] = {
    {"helmert_network_up", "gauge", "Whether the network could be analysed.",
     .of_folder = write_up},
    {"helmert_network_analyses_total", "counter", "Times that changed files were analysed.",
     .of_folder = write_analyses},
    {"helmert_network_newest_data_timestamp_seconds", "gauge",
     "The date of the network's newest data, in Unix time.", .of_network = write_newest},
    {"helmert_network_stations", "gauge", "Stations in each state.", .of_network = write_states},
    {"helmert_network_skipped_files", "gauge", "Files that could not be read whole.",
     .of_network = write_skipped_count},
    {"helmert_network_skipped_file", "gauge", "1 for each file that could not be read whole.",
     .of_network = write_skipped},
    {"helmert_station_alarm", "gauge", "Whether the station has an active alarm.",
     .of_station = write_alarm},
    {"helmert_station_stale", "gauge", "Whether the station's data lag the network's newest.",
     .of_station = write_stale},
    {"helmert_station_departure_meters", "gauge", "The station's latest departure from its model.",
     .of_station = write_departure},
    {"helmert_station_last_data_timestamp_seconds", "gauge",
     "The date of the station's last data, in Unix time.", .of_station = write_last_time},
};

static void write_family(const metric_row *row, const family *self)
{
    const api_network *network = self->source->network;
    if (row->of_folder != NULL) {
        row->of_folder(self);
    } else if (network != NULL && row->of_network != NULL) {
        row->of_network(self);
    } else if (network != NULL) {
        for (size_t i = 0; i < api_network_station_count(network); i++) {
            api_station_status station = api_network_station(network, i);
            row->of_station(self, &station);
        }
    }
}

void stations_write_metrics(watcher *source, FILE *out)
{
    if (source == NULL) {
        return;
    }
    const metric_reading readings[] = {
        {"helmert_watch_last_round_timestamp_seconds", "gauge",
         "When every watched folder had last been looked at, in Unix time.",
         watch_last_round(source)},
        {"helmert_watch_memory_bytes", "gauge", "Memory that the networks hold.",
         (double)watch_budget(source)->used},
    };
    metrics_write_readings(readings, COUNT_OF(readings), out);
    catalog *all = watch_catalog(source);
    for (const metric_row *row = rows; row < rows + COUNT_OF(rows); row++) {
        metrics_write_heading(out, row->name, row->type, row->help);
        for (size_t i = 0; all != NULL && i < all->count; i++) {
            write_family(row, &(family){out, row->name, all->networks[i]});
        }
    }
    catalog_release(all);
}
