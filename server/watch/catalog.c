#include "server/watch/catalog.h"

#include <stdlib.h>
#include <string.h>

void snapshot_release(snapshot *self)
{
    if (self != NULL && --self->references == 0) {
        api_network_free(self->network);
        free(self);
    }
}

void catalog_release(catalog *self)
{
    if (self != NULL && --self->references == 0) {
        for (size_t i = 0; i < self->count; i++) {
            snapshot_release(self->networks[i]);
        }
        free(self);
    }
}

catalog *catalog_create(size_t capacity)
{
    catalog *self = calloc(1, sizeof *self + capacity * sizeof(void *));
    if (self != NULL) {
        self->references = 1;
    }
    return self;
}

void catalog_add(catalog *self, snapshot *network)
{
    network->references++;
    self->networks[self->count++] = network;
}

const snapshot *catalog_find(const catalog *self, const char *name)
{
    for (size_t i = 0; self != NULL && i < self->count; i++) {
        if (strcmp(self->networks[i]->name, name) == 0) {
            return self->networks[i];
        }
    }
    return NULL;
}
