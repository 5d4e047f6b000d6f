/* The five flat tables of a network. */
#ifndef API_SERIES_TABLES_H
#define API_SERIES_TABLES_H

#include "api/series/view.h"

typedef enum api_series_table {
    API_TABLE_OF_STATIONS,
    API_TABLE_OF_ALARMS,
    API_TABLE_OF_STEPS,
    API_TABLE_OF_VELOCITIES,
    API_TABLE_OF_POSITIONS,
    API_SERIES_TABLES
} api_series_table;

/* Ends with NULL. */
extern const char *const api_series_table_names[];

bool api_series_add_table(api_call *call, const api_view *view, api_series_table table);

#endif
